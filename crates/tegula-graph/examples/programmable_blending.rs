//! A fragment shader blends with what an earlier pass left in its pixel. The two passes fuse, and the texture
//! between them never has memory. A family without tile memory runs them apart, to the same picture.
//!
//! `cargo run --example programmable_blending`

use tegula_device::{Bindings, Device, Family, Format, Load, RenderPipelineDescriptor, TextureDescriptor, Usage};
use tegula_graph::{Graph, Pool, RenderPass, Result};
use tegula_graph_shaders::paint;

const SIZE: [u32; 2] = [256, 256];
const FORMAT: Format = Format::Rgba8Unorm;

fn main() -> Result<()> {
    let device = tegula_cpu::Options::new().open()?;
    draw(&device)?;
    draw(&device.restricted_to(Family::Common1))
}

fn draw(device: &Device) -> Result<()> {
    let picture = device.create_texture(TextureDescriptor::new("picture", FORMAT, SIZE).usage(Usage::Target))?;
    let pipeline = |name| {
        device
            .render_pipeline(&RenderPipelineDescriptor::new(name, &paint::MODULE, "cover").fragment(name).color(FORMAT))
    };
    let colored = |color: [f32; 4]| Bindings::new().bytes(paint::COLOR, &color);

    let mut graph: Graph = Graph::new(device);
    let target = graph.import_texture(&picture);
    let below = graph.texture(TextureDescriptor::new("below", FORMAT, SIZE));
    graph.render(RenderPass::new("fill").color(below, Load::DontCare), |encoder, _| {
        encoder.set_pipeline(&pipeline("fill")?);
        encoder.set_bindings(&colored([1.0, 0.6, 0.0, 1.0]));
        encoder.draw(0..3, 0..1);
        Ok(())
    });
    graph.render(
        RenderPass::new("blend").reads_pixel(below).color(target, Load::DontCare),
        move |encoder, resources| {
            encoder.set_pipeline(&pipeline("difference")?);
            encoder.set_bindings(&colored([0.2, 0.2, 0.2, 1.0]).texture(paint::BELOW, resources.texture(below)?));
            encoder.draw(0..3, 0..1);
            Ok(())
        },
    );

    let mut commands = device.command_buffer();
    let plan = graph.record(&mut Pool::new(), &mut commands)?;
    commands.submit()?;
    let mut pixels = vec![[0u8; 4]; (SIZE[0] * SIZE[1]) as usize];
    device.read_texture(&picture, &mut pixels)?;
    println!("{plan}\nThe first pixel is {:?}.\n", pixels[0]);
    Ok(())
}
