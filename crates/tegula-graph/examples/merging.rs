//! Four passes are declared and two run: one is dropped, one moves to the front, and two merge.
//!
//! `cargo run --example merging [plan.svg]`

use tegula_device::{Bindings, ClearValue, Format, Load, Rect, RenderPipelineDescriptor, TextureDescriptor, Usage};
use tegula_graph::{Graph, Pool, RenderPass};
use tegula_graph_shaders::paint;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let device = tegula_cpu::Options::new().open()?;
    let image = |name, size| TextureDescriptor::new(name, Format::Rgba8Unorm, size).usage(Usage::Target);
    let picture = device.create_texture(image("picture", [640, 360]))?;
    let fill = RenderPipelineDescriptor::new("fill", &paint::MODULE, "cover").fragment("fill");
    let fill = device.render_pipeline(&fill.color(Format::Rgba8Unorm))?;

    let mut graph: Graph = Graph::new(&device);
    let target = graph.import_texture(&picture);
    let [shadows, debug] = ["shadow map", "debug view"].map(|name| graph.texture(image(name, [256, 256])));
    let black = Load::Clear(ClearValue::Color([0.0; 4]));
    for (pass, color) in [
        (RenderPass::new("sky").color(target, black), [0.2f32, 0.4, 1.0, 1.0]),
        (RenderPass::new("shadows").color(shadows, black), [1.0; 4]),
        (RenderPass::new("debug").color(debug, black), [1.0, 0.0, 1.0, 1.0]),
        (RenderPass::new("ground").color(target, Load::Load).samples(shadows), [0.1, 0.6, 0.1, 1.0]),
    ] {
        let fill = &fill;
        graph.render(pass, move |encoder, _| {
            encoder.set_pipeline(fill);
            encoder.set_bindings(&Bindings::new().bytes(paint::COLOR, &color));
            encoder.set_scissor(Rect { origin: [0, 0], size: [256, 256] });
            encoder.draw(0..3, 0..1);
            Ok(())
        });
    }

    let mut commands = device.command_buffer();
    let plan = graph.record(&mut Pool::new(), &mut commands)?;
    let report = commands.submit()?.wait()?;
    println!("{plan}\nThe device ran {} passes.", report.counters.passes_executed);
    if let Some(path) = std::env::args_os().nth(1) {
        std::fs::write(path, plan.to_svg())?;
    }
    Ok(())
}
