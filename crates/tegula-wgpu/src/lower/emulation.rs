//! The markers of `emulation.wgsl`. `pipeline::emulation` binds what that declares.

use naga::{Binding, BuiltIn, Module, Scalar, TypeInner, VectorSize};

use super::wrapper::Wrapper;

/// The bind group of their resources.
pub(crate) const EMULATION_GROUP: u32 = 3;

const MARKERS: [&str; 5] =
    ["set_tile_pixel", "set_tile_pixel_uint", "set_tile_sample", "set_tile_sample_uint", "query_level"];

/// `portable` with those markers.
pub(super) fn prelude(portable: &str) -> String {
    super::without_markers(portable, MARKERS) + include_str!("emulation.wgsl")
}

/// Tells the markers of the module's one entry point, a tile shader, which tile is its own.
pub(super) fn begin_tile(module: &mut Module) {
    let mut wrapper = Wrapper::new(module, 0);
    let ty = wrapper.ty(TypeInner::Vector { size: VectorSize::Tri, scalar: Scalar::U32 });
    let workgroup = wrapper.input(&Binding::BuiltIn(BuiltIn::WorkGroupId), ty);
    wrapper.run("tegula_begin_tile", &[workgroup]);
    wrapper.call_original(Wrapper::input);
    wrapper.finish(None);
}
