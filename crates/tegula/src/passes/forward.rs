//! Passes that draw surfaces straight to radiance or depth.

use tegula_device::{Blend, BlendEquation, BlendOperation, ColorTarget, RenderPipelineDescriptor};
use tegula_graph::RenderPass;
use tegula_shading::{forward, surfaces};

use super::results::OF_SURFACES;
use super::{Lighting, NEAREST_WINS, Passes, RADIANCE_FORMAT, Surfaces};
use crate::Result;

impl Passes<'_> {
    /// Draws the depth of the solid surfaces.
    pub(crate) fn depth_prepass(&mut self) {
        let (frame, draws) = (self.frame, self.draws.clone());
        let pass = draws.declare(RenderPass::new("depth prepass")).depth(self.depth.texture, self.depth.next_load());
        self.graph.render(pass, move |pass, _| {
            let pipeline = RenderPipelineDescriptor::new("depth prepass", &surfaces::MODULE, "place_vertex");
            draws.draw(pass, Surfaces::Solid, pipeline.fragment("cut_out").depth(NEAREST_WINS), &frame.bindings())
        });
    }

    /// Shades solid surfaces as they are drawn.
    pub(crate) fn forward_shading(&mut self, surfaces: Surfaces, lighting: Lighting) {
        let (frame, draws) = (self.frame, self.draws.clone());
        if surfaces != Surfaces::Solid && !draws.may_have(surfaces) {
            return;
        }
        // Lists that nobody reads are not made.
        let is_lit = draws.by_key(surfaces).any(|(key, _)| !key.features.unlit);
        let lighting = if is_lit { lighting } else { Lighting::DISTANT };
        let results = self.results_beside(surfaces, RADIANCE_FORMAT.bytes_per_texel(), OF_SURFACES);
        let pass = results.declare(self.drawing_radiance("forward shading"));
        self.graph.render(self.lit(lighting, pass), move |pass, resources| {
            let pipeline = |module| {
                let pipeline =
                    RenderPipelineDescriptor::new("forward shading", module, "place_vertex").fragment("shade_forward");
                lighting.specialize(frame, results.specialize(pipeline.color(RADIANCE_FORMAT)).depth(NEAREST_WINS))
            };
            draws.shade(pass, (surfaces, &forward::MODULE), pipeline, &lighting.bindings(frame, resources)?)
        });
    }

    /// Makes a picture of the number of surfaces that cover each sample, hidden ones too.
    pub(crate) fn count_overdraw(&mut self) -> Result<()> {
        let (frame, draws) = (self.frame, self.draws.clone());
        let pass =
            draws.declare(RenderPass::new("count overdraw")).color(self.radiance.texture, self.radiance.next_load());
        self.graph.render(pass, move |pass, _| {
            let counts = Blend {
                alpha: BlendEquation { operation: BlendOperation::Max, ..Blend::ADDITIVE.alpha },
                ..Blend::ADDITIVE
            };
            let pipeline = RenderPipelineDescriptor::new("count overdraw", &surfaces::MODULE, "place_vertex")
                .fragment("count_fragment")
                .color(ColorTarget::new(RADIANCE_FORMAT).blend(counts));
            draws.draw(pass, Surfaces::All, pipeline, &frame.bindings())
        });
        self.compose_solid();
        Ok(())
    }

    /// Makes a picture of each object's level of detail.
    pub(crate) fn show_detail(&mut self) -> Result<()> {
        let (frame, draws, pass) = (self.frame, self.draws.clone(), self.drawing_radiance("show detail"));
        self.graph.render(pass, move |pass, _| {
            let pipeline =
                RenderPipelineDescriptor::new("show detail", &surfaces::MODULE, "place_vertex").fragment("show_detail");
            draws.draw(
                pass,
                Surfaces::Unblended,
                pipeline.color(RADIANCE_FORMAT).depth(NEAREST_WINS),
                &frame.bindings(),
            )
        });
        self.compose_solid();
        Ok(())
    }

    fn drawing_radiance(&mut self, name: &str) -> RenderPass {
        let pass = self.draws.declare(RenderPass::new(name));
        pass.color(self.radiance.texture, self.radiance.next_load()).depth(self.depth.texture, self.depth.next_load())
    }
}
