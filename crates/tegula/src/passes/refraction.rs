//! The picture of the solid surfaces that materials with transmission look into. Sampling it at other pixels ends the
//! pass that drew them.

use tegula_device::{Bindings, Sampler};
use tegula_graph::{Resources, TextureHandle};
use tegula_shading::refraction::{self, Beyond};

use super::Passes;
use crate::frame::Frame;
use crate::resident::decode_srgb;
use crate::{Background, Result};

impl Passes<'_> {
    /// `None` if no surface needs it.
    pub(super) fn picture_solids(&mut self) -> Option<TextureHandle> {
        self.frame
            .resident
            .scene
            .keys
            .any_transmits()
            .then(|| self.blurred_by_view("solid picture", Self::resolve_solids))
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
