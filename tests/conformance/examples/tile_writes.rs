//! A tile shader mirrors each tile of an attachment, without leaving the render pass.

use tegula_conformance::tile_writes;
use tegula_device::{
    Bindings, ComputePipelineDescriptor, Format, Load, RenderPassDescriptor, Result, Store, TextureDescriptor, Usage,
};

const SIZE: [u32; 2] = [128, 1];

fn main() -> Result<()> {
    let device = tegula_wgpu::Options::new().open().or_else(|_| tegula_cpu::Options::new().open())?;
    let ramp = device.create_texture(TextureDescriptor::new("ramp", Format::R32Float, SIZE).usage(Usage::Target))?;
    let mut texels: [f32; 128] = std::array::from_fn(|x| x as f32);
    device.write_texture(&ramp, &texels)?;
    let mirror = device.compute_pipeline(&ComputePipelineDescriptor::new("mirror", &tile_writes::MODULE, "mirror"))?;

    // It reads the attachment through a binding, and writes it as colour target 0.
    let bindings = Bindings::new().bytes(tile_writes::SIZE, &SIZE).texture(tile_writes::COLOR, &ramp);
    let (mut commands, pass) = (device.command_buffer(), RenderPassDescriptor::new("mirror"));
    commands
        .render_pass(pass.attach(&ramp, Load::Load, Store::Store), |pass| pass.dispatch_tiles(&mirror, &bindings))?;
    commands.submit()?;

    device.read_texture(&ramp, &mut texels)?;
    for (number, tile) in texels.chunks(64).enumerate() {
        println!("tile {number} runs from {} to {}", tile[0], tile[63]);
    }
    Ok(())
}
