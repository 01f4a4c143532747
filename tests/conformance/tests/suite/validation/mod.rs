//! Every rule of the device API: breaking it is a typed error that names the object.

use tegula_device::{Device, Format, Load, RenderEncoder, RenderPassDescriptor, Result, Store};

use crate::support::*;

/// Asserts that a call failed with this violation, and named this object.
macro_rules! refused {
    ($outcome:expr, $object:expr, $violation:pat $(if $guard:expr)?) => {
        match $outcome.map(drop) {
            Err(tegula_device::Error::Invalid { object, violation: $violation }) $(if $guard)? => assert_eq!(object, $object),
            other => panic!("{other:?} is not {}", stringify!($violation)),
        }
    };
}

mod bindings;
mod families;
mod passes;
mod pipelines;
mod resources;
mod textures;
mod tiles;
mod views;

const SIZE: [u32; 2] = [4, 4];
/// How errors name the pass of [`record`].
const PASS: &str = "pass `checked`";

fn checked() -> RenderPassDescriptor {
    RenderPassDescriptor::new("checked")
}

/// Records a pass with the one target of a plain [`Canvas`].
fn record(device: &Device, encode: impl FnOnce(Canvas<'_>, &mut RenderEncoder<'_>)) -> Result<()> {
    let pass = checked().attach(&target(device, Format::Rgba32Float, SIZE), Load::DontCare, Store::Store);
    device.command_buffer().render_pass(pass, |pass| encode(Canvas::new(device, SIZE), pass))
}
