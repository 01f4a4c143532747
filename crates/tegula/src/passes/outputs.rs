//! The passes of the extra outputs. They have one sample, at each pixel's centre, whatever the picture has.

use tegula_device::{RenderPipelineDescriptor, TextureDescriptor};
use tegula_graph::RenderPass;
use tegula_shading::outputs as shader;

use super::culling::{Keep, cull, occlusion};
use super::forward::NEAREST_WINS;
use super::{DEPTH_FORMAT, FARTHEST, NO_BITS, Passes, Surfaces};
use crate::{Culling, Result};

impl Passes<'_> {
    pub(super) fn write_outputs(&mut self) -> Result<()> {
        let (frame, mut draws) = (self.frame, self.draws.clone());
        draws.viewers.samples = 1;
        // A pixel's centre can see through a gap between occluders that none of its samples does.
        if !frame.outputs.is_empty() && frame.is_multisampled() && frame.resident.scene.culling == Culling::Occlusion {
            let pyramid = occlusion(&mut self.graph, frame, &draws.viewers)?;
            draws = cull(&mut self.graph, frame, draws.viewers, Keep::Visible(pyramid))?;
        }
        for (output, targets) in frame.outputs {
            let depth =
                self.graph.texture(TextureDescriptor::new("depth at centres", DEPTH_FORMAT, frame.target.size()));
            let pass = draws.declare(RenderPass::new(output.name())).depth(depth, FARTHEST);
            let pass = targets.iter().fold(pass, |pass, target| pass.color(self.graph.import_texture(target), NO_BITS));
            let draws = draws.clone();
            self.graph.render(pass, move |pass, _| {
                let pipeline = RenderPipelineDescriptor::new(output.name(), &shader::MODULE, "place_vertex")
                    .fragment(output.entry_point());
                let pipeline = output.formats().iter().fold(pipeline, |pipeline, &format| pipeline.color(format));
                draws.draw(pass, Surfaces::Unblended, pipeline.depth(NEAREST_WINS), &frame.bindings())
            });
        }
        Ok(())
    }
}
