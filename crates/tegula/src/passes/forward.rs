//! Passes that draw surfaces straight to radiance or depth.

use tegula_device::{Blend, BlendEquation, BlendOperation, ColorTarget, Compare, DepthState, RenderPipelineDescriptor};
use tegula_graph::RenderPass;
use tegula_shading::{forward, surfaces};

use super::{DEPTH_FORMAT, Lighting, Passes, RADIANCE_FORMAT, Surfaces};

/// At equal depth the later surface shows, so a decal is not lost in its wall.
pub(super) const NEAREST_WINS: DepthState = DepthState::new(DEPTH_FORMAT, Compare::GreaterEqual);

impl Passes<'_> {
    /// Draws the depth of the solid surfaces.
    pub(crate) fn depth_prepass(&mut self) {
        let (frame, pass) = (self.frame, self.drawing_scene(RenderPass::new("depth prepass")));
        let pass = pass.depth(self.depth.texture, self.depth.next_load());
        self.graph.render(pass, move |pass, _| {
            let pipeline = RenderPipelineDescriptor::new("depth prepass", &surfaces::MODULE, "place_vertex");
            Surfaces::Solid.draw(frame, pass, &pipeline.fragment("cut_out").depth(NEAREST_WINS), &frame.bindings())
        });
    }

    /// Shades solid surfaces as they are drawn.
    pub(crate) fn forward_shading(&mut self, surfaces: Surfaces, lighting: Lighting) {
        let frame = self.frame;
        if matches!(surfaces, Surfaces::NotDeferred) && !surfaces.are_seen(frame) {
            return;
        }
        let pass = self
            .drawing_scene(RenderPass::new("forward shading"))
            .color(self.radiance.texture, self.radiance.next_load())
            .depth(self.depth.texture, self.depth.next_load());
        self.graph.render(lighting.declare(pass), move |pass, resources| {
            let pipeline = RenderPipelineDescriptor::new("forward shading", &forward::MODULE, "place_vertex")
                .fragment("shade_forward")
                .color(RADIANCE_FORMAT)
                .depth(NEAREST_WINS);
            surfaces.draw(frame, pass, &lighting.specialize(frame, pipeline), &lighting.bindings(frame, resources)?)
        });
    }

    /// Counts in each sample the surfaces that cover it, hidden ones too.
    pub(crate) fn count_overdraw(&mut self) {
        let (frame, pass) = (self.frame, self.drawing_scene(RenderPass::new("count overdraw")));
        let pass = pass.color(self.radiance.texture, self.radiance.next_load());
        self.graph.render(pass, move |pass, _| {
            let counts = Blend {
                alpha: BlendEquation { operation: BlendOperation::Max, ..Blend::ADDITIVE.alpha },
                ..Blend::ADDITIVE
            };
            let pipeline = RenderPipelineDescriptor::new("count overdraw", &surfaces::MODULE, "place_vertex")
                .fragment("count_fragment")
                .color(ColorTarget::new(RADIANCE_FORMAT).blend(counts));
            Surfaces::All.draw(frame, pass, &pipeline, &frame.bindings())
        });
    }
}
