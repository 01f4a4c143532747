//! Filling a G-buffer, and lighting all of it in one pass.

use tegula_device::{ClearValue, Compare, DepthState, Format, Load, RenderPipelineDescriptor};
use tegula_graph::RenderPass;
use tegula_shading::{deferred as shader, surfaces};

use super::forward::NEAREST_WINS;
use super::rounds::Deferred;
use super::{DEPTH_FORMAT, Lighting, NO_BITS, Passes, RADIANCE_FORMAT, Surfaces};

/// `shaders/deferred/gbuffer.wgsl` says what they hold.
const ATTACHMENTS: [(&str, Format, [u32; 2]); 4] = [
    ("G-buffer colour", Format::Rgba16Uint, [shader::COLORS, shader::COLOR_SAMPLES]),
    ("G-buffer shape", Format::Rgba16Uint, [shader::SHAPES, shader::SHAPE_SAMPLES]),
    ("G-buffer emission", Format::Rgba16Float, [shader::EMISSIONS, shader::EMISSION_SAMPLES]),
    ("G-buffer depth", Format::R32Float, [shader::DEPTHS, shader::DEPTH_SAMPLES]),
];

/// Passes where a surface lies nearer than what is drawn.
pub(super) const BEHIND_SURFACES: DepthState = DepthState::new(DEPTH_FORMAT, Compare::Less).read_only();

pub(crate) type GBuffer = Deferred<4>;

impl Passes<'_> {
    pub(crate) fn fill_gbuffer(&mut self) -> GBuffer {
        let (frame, draws) = (self.frame, self.draws.clone());
        let attachments = ATTACHMENTS.map(|(name, format, slots)| (self.attachment(name, format), slots));
        let pass = attachments.iter().fold(draws.declare(RenderPass::new("G-buffer")), |pass, &(texture, _)| {
            pass.color(
                texture,
                if texture.format() == Format::Rgba16Uint { NO_BITS } else { Load::Clear(ClearValue::Color([0.0; 4])) },
            )
        });
        self.graph.render(pass.depth(self.depth.texture, self.depth.next_load()), move |pass, _| {
            let pipeline =
                RenderPipelineDescriptor::new("G-buffer", &surfaces::MODULE, "place_vertex").fragment("write_gbuffer");
            let pipeline = ATTACHMENTS.iter().fold(pipeline, |pipeline, &(_, format, _)| pipeline.color(format));
            draws.draw(pass, Surfaces::Deferred, pipeline.depth(NEAREST_WINS), &frame.bindings())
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
                gbuffer.pipeline(frame, "cover_round", "light_screen").color(RADIANCE_FORMAT).depth(BEHIND_SURFACES);
            let pipeline = frame.resident.scene.styles.specialize_lighting(lighting.specialize(frame, pipeline));
            pass.set_pipeline(&frame.device.render_pipeline(&pipeline)?);
            pass.set_bindings(&gbuffer.bind(lighting.bindings(frame, resources)?, resources)?);
            pass.draw(0..3, 0..frame.settings.msaa);
            Ok(())
        });
    }
}
