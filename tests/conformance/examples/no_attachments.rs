//! A pass with a size and no attachments draws a triangle to nothing, and counts the pixels that it covers in each of two
//! viewports.

use tegula_conformance::corner::{self, Corner};
use tegula_conformance::fragments;
use tegula_device::{Bindings, Rect, RenderPassDescriptor, RenderPipelineDescriptor, Result, ViewMapping};

fn main() -> Result<()> {
    let device = tegula_cpu::Options::new().open()?;
    let corners =
        [[-1.0, -1.0], [1.0, -1.0], [0.0, 1.0]].map(|[x, y]| Corner { position: [x, y, 0.5, 1.0], value: [1.0; 4] });
    let bindings = Bindings::new().buffer(corner::CORNERS, &device.create_buffer_with("corners", &corners)?);
    let pipeline = device.render_pipeline(&RenderPipelineDescriptor::new("bare", &fragments::MODULE, "vertex"))?;
    let areas = [Rect { origin: [0, 0], size: [64, 64] }, Rect { origin: [64, 0], size: [32, 32] }];

    let mut commands = device.command_buffer();
    commands.render_pass(RenderPassDescriptor::new("bare").size([96, 64]), |pass| {
        pass.set_viewports(&areas.map(|area| (area.into(), area)));
        pass.set_pipeline(&pipeline);
        pass.set_bindings(&bindings);
        for viewport in 0..2 {
            pass.set_amplification(&[ViewMapping { layer: 0, viewport }]);
            pass.set_occlusion_query(Some(viewport));
            pass.draw(0..3, 0..1);
        }
    })?;
    println!("pixels in each viewport: {:?}", commands.submit()?.wait()?.visible_samples);
    Ok(())
}
