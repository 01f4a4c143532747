//! The passes of the extra outputs and of a target's depth. They have one sample, at each pixel's centre, whatever the
//! picture has.

use tegula_device::{DepthState, RenderPipelineDescriptor, Texture, TextureDescriptor, TextureView};
use tegula_graph::RenderPass;
use tegula_shading::{outputs as shader, surfaces};

use super::culling::{Keep, cull};
use super::occlusion::hi_z_of;
use super::scene_draws::Draws;
use super::{DEPTH_FORMAT, FARTHEST, NEAREST_WINS, NO_BITS, Passes, Surfaces};
use crate::picture::OutputPass;
use crate::{Culling, Result};

impl<'a> Passes<'a> {
    pub(super) fn write_outputs(&mut self) -> Result<()> {
        let (frame, mut draws) = (self.frame, self.draws.clone());
        if frame.outputs.is_empty() && frame.depth_target.is_none() {
            return Ok(());
        }
        draws.viewers.samples = 1;
        // A pixel's centre can see through a gap between occluders that none of its samples does.
        if frame.is_multisampled() && frame.resident.scene.culling == Culling::Occlusion {
            let hi_z = hi_z_of(&mut self.graph, frame, &draws.viewers)?;
            draws = cull(&mut self.graph, frame, draws.viewers, Keep::Visible(hi_z))?;
        }
        for (output, targets) in frame.outputs {
            self.write_output(draws.clone(), *output, targets);
        }
        if let Some(target) = &frame.depth_target {
            self.write_depth(draws, target);
        }
        Ok(())
    }

    fn write_output(&mut self, draws: Draws<'a>, output: OutputPass, targets: &[Texture]) {
        let frame = self.frame;
        let depth = self.graph.texture(TextureDescriptor::new("depth at centres", DEPTH_FORMAT, frame.target.size()));
        let pass = draws.declare(RenderPass::new(output.name())).depth(depth, FARTHEST);
        let pass = targets.iter().fold(pass, |pass, target| pass.color(self.graph.import_texture(target), NO_BITS));
        self.graph.render(pass, move |pass, _| {
            let pipeline = RenderPipelineDescriptor::new(output.name(), &shader::MODULE, "place_vertex")
                .fragment(output.entry_point());
            let pipeline = output.formats().iter().fold(pipeline, |pipeline, &format| pipeline.color(format));
            draws.draw(pass, Surfaces::Unblended, pipeline.depth(NEAREST_WINS), &frame.bindings())
        });
    }

    fn write_depth(&mut self, draws: Draws<'a>, target: &TextureView) {
        let (frame, depth) = (self.frame, self.graph.import_texture(target.clone()));
        self.graph.render(draws.declare(RenderPass::new("target's depth")).depth(depth, FARTHEST), move |pass, _| {
            let pipeline = RenderPipelineDescriptor::new("target's depth", &surfaces::MODULE, "place_vertex")
                .fragment("cut_out")
                .depth(DepthState::new(depth.format(), NEAREST_WINS.compare));
            draws.draw(pass, Surfaces::Unblended, pipeline, &frame.bindings())
        });
    }
}
