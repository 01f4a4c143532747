//! A kernel chooses which of four triangles are drawn. The host records one dispatch and one execution.

use tegula_conformance::{indirect, mesh};
use tegula_device::{
    Bindings, CommandState, ComputePipelineDescriptor, Format, IndirectCommand, Load, RenderPassDescriptor,
    RenderPipelineDescriptor, Result, Store, TextureDescriptor, Usage,
};

fn main() -> Result<()> {
    let device = tegula_cpu::Options::new().open()?;
    let triangle = |left: f32| [[left, -1.0], [left + 0.5, -1.0], [left, 1.0]];
    let corners = [-1.0, -0.5, 0.0, 0.5].into_iter().flat_map(triangle);
    let vertices = Vec::from_iter(corners.map(|[x, y]| mesh::Vertex { position: [x, y, 0.5, 1.0], value: [1.0; 4] }));
    let pipeline = RenderPipelineDescriptor::new("solid", &mesh::MODULE, "vertex").fragment("solid");
    let state = CommandState::new(
        1,
        &device.render_pipeline(&pipeline.color(Format::Rgba8Unorm))?,
        &Bindings::new().buffer(mesh::VERTICES, &device.create_buffer_with("vertices", &vertices)?),
    );

    // Three triangles are wanted, and there is room for two.
    let wanted = device.create_buffer_with("wanted", &[1_u32, 0, 1, 1])?;
    let encoded = device.create_buffer("commands", IndirectCommand::buffer_size(2))?;
    let kernel =
        device.compute_pipeline(&ComputePipelineDescriptor::new("encode", &indirect::MODULE, "encode_packed"))?;
    let bindings = Bindings::new().buffer(indirect::WANTED, &wanted).buffer(indirect::COMMANDS, &encoded);
    let target =
        device.create_texture(TextureDescriptor::new("target", Format::Rgba8Unorm, [64, 64]).usage(Usage::Target))?;

    let mut commands = device.command_buffer();
    commands.compute_pass("encode", |pass| pass.dispatch(&kernel, &bindings, [4, 1, 1]))?;
    let pass = RenderPassDescriptor::new("draw").attach(&target, Load::DontCare, Store::Store);
    commands.render_pass(pass, |pass| pass.execute_commands(&encoded, &[state]))?;
    let report = commands.submit()?.wait()?;
    println!("triangles drawn: {:?}, commands dropped: {}", report.counters.triangles_drawn, report.commands_dropped);
    Ok(())
}
