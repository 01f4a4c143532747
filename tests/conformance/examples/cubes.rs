//! Six layers of one texel as a cube, read toward a face, an edge and a corner. Then the same through a swizzled view.

use tegula_conformance::cubes::{self, Ray};
use tegula_device::Channel::{Blue, Green, One, Red};
use tegula_device::{
    Bindings, Format, Load, RenderPassDescriptor, RenderPipelineDescriptor, Result, Sampler, Store, TextureDescriptor,
    Usage,
};

const FORMAT: Format = Format::Rgba8Unorm;

fn main() -> Result<()> {
    let device = tegula_wgpu::Options::new().open().or_else(|_| tegula_cpu::Options::new().open())?;
    // The faces are +X, -X, +Y, -Y, +Z and -Z. The positive ones are red, green and blue.
    let sky = device.create_texture(TextureDescriptor::new("sky", FORMAT, [1, 1]).layers(6))?;
    for axis in 0..3 {
        device.write_texture(sky.view().layer(2 * axis), &[0xff_u32 << (8 * axis)])?;
    }
    let directions = [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0]];
    let rays = directions.map(|direction| Ray { direction, ..Default::default() });
    let bindings = Bindings::new().bytes(cubes::RAYS, &rays).sampler(cubes::FILTERING, Sampler::LINEAR);
    let pipeline = RenderPipelineDescriptor::new("sky", &cubes::MODULE, "cover").fragment("at_level").color(FORMAT);
    let pipeline = device.render_pipeline(&pipeline)?;
    // The shader gives each ray two columns.
    let row = device.create_texture(TextureDescriptor::new("row", FORMAT, [6, 1]).usage(Usage::Target))?;

    for (name, view) in [("as it is", sky.view()), ("as BGR1", sky.view().swizzle([Blue, Green, Red, One]))] {
        let mut commands = device.command_buffer();
        commands.render_pass(RenderPassDescriptor::new("sky").attach(&row, Load::DontCare, Store::Store), |pass| {
            pass.set_pipeline(&pipeline);
            pass.set_bindings(&bindings.clone().texture(cubes::SKY, view));
            pass.draw(0..3, 0..1);
        })?;
        commands.submit()?;
        let mut seen = [[[0_u8; 4]; 2]; 3];
        device.read_texture(&row, &mut seen)?;
        println!("{name}: {:?}", seen.map(|[color, _]| color));
    }
    Ok(())
}
