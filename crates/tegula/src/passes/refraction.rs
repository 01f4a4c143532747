//! The picture of the solid surfaces that materials with transmission look into. Sampling it at other pixels ends the
//! pass that drew them.

use tegula_device::{Bindings, Load, RenderPipelineDescriptor, Sampler, TextureDescriptor};
use tegula_graph::{RenderPass, Resources, TextureHandle};
use tegula_shading::refraction::{self, Beyond};
use tegula_shading::{samples, solid_picture as shader};

use super::{Passes, RADIANCE_FORMAT, slot_for};
use crate::frame::Frame;
use crate::resident::decode_srgb;
use crate::{Background, Result};

impl Passes<'_> {
    /// `None` if no surface needs it.
    pub(super) fn picture_solids(&mut self) -> Option<TextureHandle> {
        if !self.frame.resident.scene.keys.any_transmits() {
            return None;
        }
        let descriptor = TextureDescriptor::new("solid picture", RADIANCE_FORMAT, self.frame.target.size()).mipmapped();
        let (levels, picture) = (descriptor.levels, self.graph.texture(descriptor));
        let mut finer = picture.level(0);
        self.resample(self.radiance.texture, finer);
        // No pass may sample the texture that it draws to, so each level is first a texture of its own.
        for level in (1..levels).map(|level| picture.level(level)) {
            let halved = self.graph.texture(TextureDescriptor::new("blurred solids", RADIANCE_FORMAT, level.size()));
            self.resample(std::mem::replace(&mut finer, halved), halved);
            self.resample(halved, level);
        }
        Some(picture)
    }

    /// Resolves `source` to a `target` of its size, or blurs it to one of half that.
    fn resample(&mut self, source: TextureHandle, target: TextureHandle) {
        let (frame, halves) = (self.frame, source.size() != target.size());
        let (name, entry_point) = if halves { ("blur solids", "halve") } else { ("keep solids", "resolve_samples") };
        let pass = RenderPass::new(name).color(target, Load::DontCare);
        let pass = if halves { pass.samples(source) } else { pass.reads_pixel(source) };
        self.graph.render(pass, move |pass, resources| {
            let pipeline = RenderPipelineDescriptor::new(name, &shader::MODULE, "cover_target").fragment(entry_point);
            let pipeline = pipeline.color(RADIANCE_FORMAT).constant(samples::IS_MULTISAMPLED, source.samples() > 1);
            let bindings = Bindings::new()
                .texture(slot_for(source, [shader::FINER, shader::FINER_SAMPLES]), resources.texture(source)?)
                .sampler(shader::FINER_SAMPLER, Sampler::LINEAR)
                .bytes(shader::SIZE, &target.size().map(|side| side as f32));
            frame.cover(pass, &pipeline, &bindings)
        });
    }
}

/// Adds what refraction reads.
pub(super) fn bind(
    frame: &Frame<'_>,
    picture: TextureHandle,
    bindings: Bindings,
    resources: &Resources<'_>,
) -> Result<Bindings> {
    let background = frame.settings.background;
    let color = if let Background::Color(color) = background { Some(color.map(decode_srgb)) } else { None };
    let beyond = Beyond {
        color: color.unwrap_or_default(),
        is_open: (background == Background::Transparent).into(),
        shows_environment: color.is_none().into(),
        last_level: (picture.size()[0].max(picture.size()[1]) as f32).log2(),
        ..Default::default()
    };
    Ok(bindings
        .bytes(refraction::BEYOND, &beyond)
        .texture(refraction::SOLID_PICTURE, resources.texture(picture)?)
        .sampler(refraction::PICTURE_SAMPLER, Sampler::LINEAR))
}
