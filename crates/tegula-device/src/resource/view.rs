//! Views of textures.

use std::ops::Range;

use super::{Format, Texture, Usage};
use crate::{Capabilities, Feature, Violation};

/// What one channel of a [swizzled](TextureView::swizzle) view shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the texture's channels, and two constants")]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

/// Some levels and layers of a texture, read in one format. It is checked where it is used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureView {
    /// The texture.
    pub texture: Texture,
    /// The texture's format, or its sRGB or linear twin.
    pub format: Format,
    /// The levels.
    pub levels: Range<u32>,
    /// The layers.
    pub layers: Range<u32>,
    /// What shaders read as red, green, blue and alpha, unless those are the texture's own.
    pub swizzle: Option<[Channel; 4]>,
}

impl TextureView {
    /// Narrows the view to one level of the texture.
    pub fn level(self, level: u32) -> Self {
        Self { levels: level..level.saturating_add(1), ..self }
    }

    /// Narrows the view to one layer of the texture.
    pub fn layer(self, layer: u32) -> Self {
        self.layers(layer..layer.saturating_add(1))
    }

    /// Narrows the view to these layers of the texture.
    pub fn layers(self, layers: Range<u32>) -> Self {
        Self { layers, ..self }
    }

    /// Reads the same bytes with or without sRGB decoding.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Has shaders read these as red, green, blue and alpha, after sRGB is decoded. That needs
    /// [`Feature::SwizzledViews`] and a colour format. Such a view can be sampled and loaded from, and nothing else.
    pub fn swizzle(self, channels: [Channel; 4]) -> Self {
        let own = [Channel::Red, Channel::Green, Channel::Blue, Channel::Alpha];
        Self { swizzle: (channels != own).then_some(channels), ..self }
    }

    /// Width and height of the view's first level.
    pub fn size(&self) -> [u32; 2] {
        self.texture.descriptor().level_size(self.levels.start)
    }

    /// Samples per pixel.
    pub fn samples(&self) -> u32 {
        self.texture.descriptor().samples
    }

    pub(crate) fn is_memoryless(&self) -> bool {
        self.texture.descriptor().usage == Usage::Memoryless
    }

    pub(crate) fn validate(&self, device: u64) -> Result<(), Violation> {
        self.texture.check_owner(device)?;
        let descriptor = self.texture.descriptor();
        if self.levels.is_empty() || self.layers.is_empty() {
            return Err(Violation::Zero { what: "a view's number of levels and layers" });
        }
        Violation::range("a view's range of levels", self.levels.end, descriptor.levels)?;
        Violation::range("a view's range of layers", self.layers.end, descriptor.layers)?;
        if self.format.without_srgb() != descriptor.format.without_srgb() {
            return Err(Violation::Format { format: self.format, purpose: "a view of a texture with other bytes" });
        }
        Ok(())
    }

    /// Checks a view that shaders read.
    pub(crate) fn validate_swizzle(&self, capabilities: &Capabilities) -> Result<(), Violation> {
        match self.swizzle {
            None => Ok(()),
            Some(_) if self.format.is_depth() => Err(Violation::Format { format: self.format, purpose: "swizzled" }),
            Some(_) => capabilities.require(Feature::SwizzledViews),
        }
    }

    pub(crate) fn refuse_if_swizzled(&self, purpose: &'static str) -> Result<(), Violation> {
        self.swizzle.map_or(Ok(()), |_| Err(self.texture.refusal("swizzled", purpose)))
    }

    /// Whether its layers are whole cubes, as are those of its texture: six square faces each.
    pub(crate) fn has_cubes(&self) -> bool {
        let ([width, height], layers) = (self.texture.descriptor().size, self.texture.descriptor().layers);
        width == height && [self.layers.start, self.layers.end, layers].iter().all(|layer| layer.is_multiple_of(6))
    }

    /// Checks that the host can copy the view's first level and layer to or from `bytes` bytes.
    pub(crate) fn validate_copy(&self, device: u64, rows: &Range<u32>, bytes: usize) -> Result<(), Violation> {
        self.validate(device)?;
        self.refuse_if_swizzled("copied")?;
        if self.is_memoryless() {
            return Err(self.texture.refusal("memoryless", "copied"));
        }
        if self.samples() > 1 {
            return Err(self.texture.refusal("multisampled", "copied"));
        }
        let [width, height] = self.size();
        Violation::range("a copy's rows", rows.start.max(rows.end), height)?;
        if self.format.is_depth() && rows.len() != height as usize {
            return Err(Violation::Format { format: self.format, purpose: "copied in part" });
        }
        let needed = width as usize * rows.len() * self.format.bytes_per_texel() as usize;
        if bytes == needed { Ok(()) } else { Err(Violation::DataSize { given: bytes, needed }) }
    }
}

impl From<&Texture> for TextureView {
    fn from(texture: &Texture) -> Self {
        texture.view()
    }
}
