//! One draw marks half the target in the stencil beside 24-bit depth, and a second is kept to that half. Occlusion queries count the
//! samples of both, and the report has the times.

use tegula_conformance::mesh;
use tegula_device::{
    Bindings, ClearValue, Compare, DepthState, Format, Load, Rect, RenderPassDescriptor, RenderPipelineDescriptor,
    Result, StencilFace, StencilOperation, StencilState, Store, TextureDescriptor, Usage,
};

const FORMAT: Format = Format::Depth24PlusStencil8;

fn main() -> Result<()> {
    let device = tegula_wgpu::Options::new().open().or_else(|_| tegula_cpu::Options::new().open())?;
    let corner = |[x, y]: [f32; 2]| mesh::Vertex { position: [x, y, 0.5, 1.0], value: [1.0; 4] };
    let cover = device.create_buffer_with("cover", &[[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]].map(corner))?;
    let pipeline = |compare, pass| {
        let keep = StencilOperation::Keep;
        let stencil = StencilState::new(StencilFace { compare, fail: keep, depth_fail: keep, pass });
        let depth = DepthState::new(FORMAT, Compare::Always).stencil(stencil);
        device.render_pipeline(&RenderPipelineDescriptor::new("stencil", &mesh::MODULE, "position_only").depth(depth))
    };
    let mark = pipeline(Compare::Always, StencilOperation::Replace)?;
    let where_marked = pipeline(Compare::Equal, StencilOperation::Keep)?;
    let stencil =
        device.create_texture(TextureDescriptor::new("stencil", FORMAT, [64, 64]).usage(Usage::Memoryless))?;

    let mut commands = device.command_buffer();
    let cleared = Load::Clear(ClearValue::Depth(0.0, 0));
    commands.render_pass(RenderPassDescriptor::new("mask").attach(&stencil, cleared, Store::DontCare), |pass| {
        pass.set_bindings(&Bindings::new().buffer(mesh::VERTICES, &cover));
        pass.set_stencil_reference(1);
        for (query, pipeline, size) in [(0, &mark, [32, 64]), (1, &where_marked, [64, 64])] {
            pass.set_pipeline(pipeline);
            pass.set_scissor(Rect { origin: [0, 0], size });
            pass.set_occlusion_query(Some(query));
            pass.draw(0..3, 0..1);
        }
    })?;
    let report = commands.submit()?.wait()?;
    println!("of {} samples, each draw reached {:?}", 64 * 64, report.visible_samples);
    println!("the pass took {:?}, and the command buffer {:?}", report.passes[0].time, report.time);
    Ok(())
}
