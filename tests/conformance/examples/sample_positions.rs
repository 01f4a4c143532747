//! A steep edge crosses a column of pixels. Samples in a square see it in two steps, and the standard ones in four.

use tegula_conformance::mesh;
use tegula_device::{
    Bindings, ClearValue, Format, Load, RenderPassDescriptor, RenderPipelineDescriptor, Result, Store,
    TextureDescriptor, Usage,
};

const SQUARE: [[f32; 2]; 4] = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]];

fn main() -> Result<()> {
    // Only the CPU device can move its samples.
    let device = tegula_cpu::Options::new().open()?;
    let sliver = [[-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];
    let sliver = sliver.map(|[x, y]| mesh::Vertex { position: [x, y, 0.0, 1.0], value: [1.0; 4] });
    let solid = RenderPipelineDescriptor::new("sliver", &mesh::MODULE, "vertex").fragment("solid");
    let solid = device.render_pipeline(&solid.color(Format::Rgba8Unorm).samples(4))?;
    let column = TextureDescriptor::new("column", Format::Rgba8Unorm, [1, 16]).usage(Usage::Target);
    let samples = device.create_texture(column.clone().samples(4).usage(Usage::Memoryless))?;
    let column = device.create_texture(column)?;

    let nothing = Load::Clear(ClearValue::Color([0.0; 4]));
    let standard = RenderPassDescriptor::new("sliver").attach(&samples, nothing, Store::Resolve(column.view()));
    for (name, pass) in [("square", standard.clone().sample_positions(SQUARE)), ("standard", standard)] {
        let (mut commands, mut texels) = (device.command_buffer(), [[0_u8; 4]; 16]);
        commands.render_pass(pass, |pass| {
            pass.set_pipeline(&solid);
            pass.set_bindings(&Bindings::new().bytes(mesh::VERTICES, &sliver));
            pass.draw(0..3, 0..1);
        })?;
        commands.submit()?;
        device.read_texture(&column, &mut texels)?;
        println!("{name:>8}: {:3?}", texels.map(|[.., alpha]| alpha));
    }
    Ok(())
}
