//! Sparse indirect commands: each object has its own slot, an optimize step closes the gaps, and the buffer is partly
//! rewritten and run again.

use tegula_conformance::mesh;
use tegula_device::{
    Bindings, CommandRange, CommandState, Format, IndirectCommand, Load, RenderPassDescriptor,
    RenderPipelineDescriptor, Result, Store, TextureDescriptor, Usage,
};

const OBJECTS: u32 = 8;

fn main() -> Result<()> {
    let device = tegula_wgpu::Options::new().open().or_else(|_| tegula_cpu::Options::new().open())?;
    let corner = |[x, y]: [f32; 2]| mesh::Vertex { position: [x, y, 0.5, 1.0], value: [1.0; 4] };
    let vertices = device.create_buffer_with("vertices", &[[-1.0, 1.0], [-1.0, 0.8], [1.0, 1.0]].map(corner))?;
    let pipeline = RenderPipelineDescriptor::new("solid", &mesh::MODULE, "numbered").fragment("solid");
    let pipeline = device.render_pipeline(&pipeline.color(Format::Rgba8Unorm))?;
    let states = [CommandState::new(1, &pipeline, &Bindings::new().buffer(mesh::VERTICES, &vertices))];
    let target =
        device.create_texture(TextureDescriptor::new("target", Format::Rgba8Unorm, [64, 64]).usage(Usage::Target))?;

    // The host writes the slots here, as a culling kernel would. Those that it leaves at state 0 are gaps.
    let buffer = device.create_buffer("draws", IndirectCommand::buffer_size(OBJECTS))?;
    device.write_buffer(&buffer, 0, &[CommandRange { first: 0, count: OBJECTS }])?;
    for object in [1, 4, 6] {
        let draw =
            IndirectCommand { state: 1, count: 3, instance_count: 1, first_instance: object, ..Default::default() };
        device.write_buffer(&buffer, IndirectCommand::buffer_size(object), &[draw])?;
    }

    let optimize_and_draw = || -> Result<()> {
        let mut commands = device.command_buffer();
        commands.optimize_commands(&buffer)?;
        let pass = RenderPassDescriptor::new("draw").attach(&target, Load::DontCare, Store::Store);
        commands.render_pass(pass, |pass| pass.execute_commands(&buffer, &states))?;
        let triangles = commands.submit()?.wait()?.counters.triangles_drawn;
        let mut range = [CommandRange::default()];
        device.read_buffer(&buffer, 0, &mut range)?;
        println!("{} of {OBJECTS} slots are left in range; triangles drawn: {triangles:?}", range[0].count);
        Ok(())
    };
    optimize_and_draw()?;
    device.write_buffer(&buffer, IndirectCommand::buffer_size(1), &[IndirectCommand::default()])?;
    optimize_and_draw()
}
