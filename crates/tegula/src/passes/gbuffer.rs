//! Filling a G-buffer, and lighting all of it in one pass.

use tegula_device::{Compare, DepthState, Format, Load, RenderPipelineDescriptor};
use tegula_graph::{RenderPass, TextureHandle};
use tegula_shading::{deferred as shader, surfaces};

use super::per_sample::Deferred;
use super::results::OF_SURFACES;
use super::{
    BEHIND_SURFACES, DEPTH_FORMAT, FARTHEST, Lighting, NEAREST_WINS, NO_BITS, NO_LIGHT, Passes, RADIANCE_FORMAT,
    Surfaces,
};

/// `shaders/deferred/gbuffer.wgsl` says what they hold.
const ATTACHMENTS: [(&str, Format, [u32; 2]); 4] = [
    ("G-buffer colour", Format::Rgba16Uint, [shader::COLORS, shader::COLOR_SAMPLES]),
    ("G-buffer shape", Format::Rgba16Uint, [shader::SHAPES, shader::SHAPE_SAMPLES]),
    ("G-buffer emission", Format::Rgba16Float, [shader::EMISSIONS, shader::EMISSION_SAMPLES]),
    ("G-buffer depth", Format::R32Float, [shader::DEPTHS, shader::DEPTH_SAMPLES]),
];

pub(crate) type GBuffer = Deferred<4>;

impl Passes<'_> {
    pub(crate) fn fill_gbuffer(&mut self) -> GBuffer {
        let (frame, draws) = (self.frame, self.draws.clone());
        let attachments = ATTACHMENTS.map(|(name, format, slots)| (self.attachment(name, format), slots));
        let pass = filling(draws.declare(RenderPass::new("G-buffer")), attachments);
        let own_bytes = ATTACHMENTS.iter().map(|(_, format, _)| format.bytes_per_texel()).sum();
        let results = self.results_beside(Surfaces::Deferred, own_bytes, OF_SURFACES);
        self.graph.render(results.declare(pass).depth(self.depth.texture, self.depth.next_load()), move |pass, _| {
            let pipeline =
                RenderPipelineDescriptor::new("G-buffer", &surfaces::MODULE, "place_vertex").fragment("write_gbuffer");
            let pipeline = results.specialize(with_targets(pipeline)).depth(NEAREST_WINS);
            draws.draw(pass, Surfaces::Deferred, pipeline, &frame.bindings())
        });
        self.group_samples(&shader::MODULE, attachments)
    }

    /// An empty G-buffer of one sample, and its depth.
    pub(super) fn lone_gbuffer(&mut self) -> (GBuffer, TextureHandle) {
        let attachments =
            ATTACHMENTS.map(|(name, format, slots)| (self.picture(&format!("{name} of a sample"), format), slots));
        (Deferred::lone(&shader::MODULE, attachments), self.picture("depth of a sample", DEPTH_FORMAT))
    }

    /// Fills such a one with the surfaces whose group of samples starts with `sample`.
    pub(super) fn isolate_sample(&mut self, gbuffer: GBuffer, sample: u32, (lone, depth): (GBuffer, TextureHandle)) {
        let frame = self.frame;
        let pass = filling(gbuffer.declare(RenderPass::new("isolate sample")), lone.attachments);
        self.graph.render(pass.depth(depth, FARTHEST), move |pass, resources| {
            let pipeline = with_targets(gbuffer.pipeline(frame, "cover_target", "isolate_sample").samples(1))
                .constant(shader::LONE_SAMPLE, sample)
                .depth(DepthState::new(DEPTH_FORMAT, Compare::Always));
            frame.cover(pass, &pipeline, &gbuffer.bind(frame.bindings(), resources)?)
        });
    }

    /// Writes the radiance of every surface in the G-buffer.
    pub(crate) fn light_gbuffer(&mut self, gbuffer: GBuffer, lighting: Lighting) {
        let radiance = (self.radiance.texture, self.radiance.next_load());
        self.light_screen((gbuffer, 0), lighting, radiance, self.depth.texture);
    }

    /// The same into any target, for the groups of samples that start at `first` or later.
    pub(super) fn light_screen(
        &mut self,
        (gbuffer, first): (GBuffer, u32),
        lighting: Lighting,
        (radiance, load): (TextureHandle, Load),
        depth: TextureHandle,
    ) {
        let (frame, pass) = (self.frame, RenderPass::new("lighting").color(radiance, load).read_only_depth(depth));
        self.graph.render(self.lit(lighting, gbuffer.declare(pass)), move |pass, resources| {
            let pipeline =
                gbuffer.pipeline(frame, "cover_sample", "light_screen").color(RADIANCE_FORMAT).depth(BEHIND_SURFACES);
            let pipeline = frame.resident.scene.keys.specialize_lighting(lighting.specialize(frame, pipeline));
            frame.cover_samples_from(
                first,
                pass,
                &pipeline,
                &gbuffer.bind(lighting.bindings(frame, resources)?, resources)?,
            )
        });
    }
}

fn filling(pass: RenderPass, attachments: [(TextureHandle, [u32; 2]); 4]) -> RenderPass {
    attachments.into_iter().fold(pass, |pass, (texture, _)| {
        pass.color(texture, if texture.format() == Format::Rgba16Uint { NO_BITS } else { NO_LIGHT })
    })
}

fn with_targets(pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
    ATTACHMENTS.iter().fold(pipeline, |pipeline, &(_, format, _)| pipeline.color(format))
}
