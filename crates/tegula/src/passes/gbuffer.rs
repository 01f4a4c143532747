//! Filling a G-buffer, and lighting all of it in one pass.

use tegula_device::{Format, RenderPipelineDescriptor};
use tegula_graph::RenderPass;
use tegula_shading::{deferred as shader, surfaces};

use super::per_sample::Deferred;
use super::results::OF_SURFACES;
use super::{BEHIND_SURFACES, Lighting, NEAREST_WINS, NO_BITS, NO_LIGHT, Passes, RADIANCE_FORMAT, Surfaces};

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
        let pass = attachments.iter().fold(draws.declare(RenderPass::new("G-buffer")), |pass, &(texture, _)| {
            pass.color(texture, if texture.format() == Format::Rgba16Uint { NO_BITS } else { NO_LIGHT })
        });
        let own_bytes = ATTACHMENTS.iter().map(|(_, format, _)| format.bytes_per_texel()).sum();
        let results = self.results_beside(Surfaces::Deferred, own_bytes, OF_SURFACES);
        self.graph.render(results.declare(pass).depth(self.depth.texture, self.depth.next_load()), move |pass, _| {
            let pipeline =
                RenderPipelineDescriptor::new("G-buffer", &surfaces::MODULE, "place_vertex").fragment("write_gbuffer");
            let pipeline = ATTACHMENTS.iter().fold(pipeline, |pipeline, &(_, format, _)| pipeline.color(format));
            draws.draw(pass, Surfaces::Deferred, results.specialize(pipeline).depth(NEAREST_WINS), &frame.bindings())
        });
        self.group_samples(&shader::MODULE, attachments)
    }

    /// Writes the radiance of every surface in the G-buffer.
    pub(crate) fn light_gbuffer(&mut self, gbuffer: GBuffer, lighting: Lighting) {
        let frame = self.frame;
        let pass = RenderPass::new("lighting")
            .color(self.radiance.texture, self.radiance.next_load())
            .read_only_depth(self.depth.texture);
        self.graph.render(self.lit(lighting, gbuffer.declare(pass)), move |pass, resources| {
            let pipeline =
                gbuffer.pipeline(frame, "cover_sample", "light_screen").color(RADIANCE_FORMAT).depth(BEHIND_SURFACES);
            let pipeline = frame.resident.scene.keys.specialize_lighting(lighting.specialize(frame, pipeline));
            frame.cover_each_sample(pass, &pipeline, &gbuffer.bind(lighting.bindings(frame, resources)?, resources)?)
        });
    }
}
