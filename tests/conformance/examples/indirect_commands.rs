//! A kernel encodes dispatches, and those encode draws. The host records the same three steps for any number of them.

use tegula_conformance::{indirect, mesh};
use tegula_device::{
    Bindings, CommandState, ComputePipelineDescriptor, DispatchState, Format, IndirectCommand, Load,
    RenderPassDescriptor, RenderPipelineDescriptor, Result, Store, TextureDescriptor, Usage,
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

    // A dispatch for each triangle that is wanted, with a workgroup for each copy. There is room for four of the five.
    let wanted = device.create_buffer_with("wanted", &[1_u32, 0, 3, 1])?;
    let dispatches = device.create_buffer("dispatches", IndirectCommand::buffer_size(4))?;
    let draws = device.create_buffer("draws", IndirectCommand::buffer_size(4))?;
    let kernel = |name| device.compute_pipeline(&ComputePipelineDescriptor::new(name, &indirect::MODULE, name));
    let writing = |commands| Bindings::new().buffer(indirect::COMMANDS, commands);
    let choose = kernel("encode_dispatches")?;
    let copy = DispatchState::new(1, &kernel("encode_instances")?, &writing(&draws));
    let target =
        device.create_texture(TextureDescriptor::new("target", Format::Rgba8Unorm, [64, 64]).usage(Usage::Target))?;

    let mut commands = device.command_buffer();
    commands.compute_pass("encode", |pass| {
        pass.dispatch(&choose, &writing(&dispatches).buffer(indirect::WANTED, &wanted), [4, 1, 1]);
        pass.execute_commands(&dispatches, &[copy]);
    })?;
    let pass = RenderPassDescriptor::new("draw").attach(&target, Load::DontCare, Store::Store);
    commands.render_pass(pass, |pass| pass.execute_commands(&draws, &[state]))?;
    let report = commands.submit()?.wait()?;
    println!("triangles drawn: {:?}, commands dropped: {}", report.counters.triangles_drawn, report.commands_dropped);
    Ok(())
}
