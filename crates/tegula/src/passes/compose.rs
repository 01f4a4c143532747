//! The last pass: tone mapping, resolving, the background and the encoding.
//!
//! Reads its own pixel of the radiance, and samples the sky. Writes the frame's target.

use tegula_device::{Bindings, RenderEncoder, RenderPipeline, RenderPipelineDescriptor, Texture};
use tegula_shading::compose as shader;

use crate::frame::Frame;
use crate::resident::{EnvironmentMaps, decode_srgb};
use crate::{Background, Result};

pub(crate) struct Compose {
    pipeline: RenderPipeline,
    bindings: Bindings,
}

impl Compose {
    pub(crate) fn new(frame: &Frame<'_>, radiance: &Texture) -> Result<Self> {
        let background = frame.settings.background;
        let sky = frame.resident.environment.filter(|_| background == Background::Environment);
        let is_multisampled = radiance.descriptor().samples > 1;
        let encodes = !frame.is_linear() && !frame.target.format.is_srgb();
        let descriptor = RenderPipelineDescriptor::new("compose", &shader::MODULE, "cover_target")
            .fragment("compose")
            .color(frame.target.format)
            .constant(shader::IS_MULTISAMPLED, is_multisampled)
            .constant(shader::SURFACE_CURVE, frame.surface_curve())
            .constant(shader::SKY_CURVE, frame.curve())
            .constant(shader::SHOWS_SKY, sky.is_some())
            .constant(shader::DIVIDES_BY_ALPHA, !frame.is_linear() && background == Background::Transparent)
            .constant(shader::ENCODES_SRGB, encodes);

        let mut backdrop = shader::Backdrop { sky_unit: sky.map_or(0.0, |maps| maps.unit), ..Default::default() };
        if let Background::Color([r, g, b]) = background {
            backdrop.color = [r, g, b, u8::MAX].map(decode_srgb);
            backdrop.encoded = if encodes { [r, g, b, u8::MAX].map(|c| f32::from(c) / 255.0) } else { backdrop.color };
        }
        let slot = if is_multisampled { shader::SHADED_SAMPLES } else { shader::SHADED };
        let mut bindings = frame.bindings().bytes(shader::BACKDROP, &backdrop).texture(slot, radiance);
        if let Some(maps) = sky {
            bindings =
                bindings.texture(shader::SKY, maps.sky.clone()).sampler(shader::SKY_SAMPLER, EnvironmentMaps::SAMPLER);
        }
        Ok(Self { pipeline: frame.device.render_pipeline(&descriptor)?, bindings })
    }

    pub(crate) fn encode(&self, pass: &mut RenderEncoder<'_>) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bindings(&self.bindings);
        pass.draw(0..3, 0..1);
    }
}
