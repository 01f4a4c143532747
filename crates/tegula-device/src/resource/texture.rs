//! Textures and views of them.

use std::ops::Range;
use std::sync::Arc;

use super::{Format, Object, handle};
use crate::{Capabilities, Feature, Violation};

/// What a texture is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Usage {
    /// The host fills it and shaders read it.
    Sampled,
    /// Render passes may also draw to it.
    Target,
    /// An attachment that lives in tile memory for one pass. It cannot be loaded, stored or sampled.
    Memoryless,
}

/// What a texture looks like.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct TextureDescriptor {
    /// A name for errors and plans.
    pub label: String,
    /// The texel format.
    pub format: Format,
    /// Width and height of the first level.
    pub size: [u32; 2],
    /// The number of mip levels. Each is half the one before, rounded down.
    pub levels: u32,
    /// The number of layers.
    pub layers: u32,
    /// Samples per pixel: 1 or 4.
    pub samples: u32,
    /// What it is for.
    pub usage: Usage,
}

impl TextureDescriptor {
    /// A sampled texture with one level, one layer and one sample.
    pub fn new(label: impl Into<String>, format: Format, size: [u32; 2]) -> Self {
        Self { label: label.into(), format, size, levels: 1, layers: 1, samples: 1, usage: Usage::Sampled }
    }

    /// Sets the number of mip levels.
    pub fn levels(self, levels: u32) -> Self {
        Self { levels, ..self }
    }

    /// Gives it every mip level down to one texel.
    pub fn mipmapped(self) -> Self {
        Self { levels: self.most_levels(), ..self }
    }

    /// Sets the number of layers.
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Sets the samples per pixel.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Sets what it is for.
    pub fn usage(self, usage: Usage) -> Self {
        Self { usage, ..self }
    }

    /// Width and height of a mip level.
    pub fn level_size(&self, level: u32) -> [u32; 2] {
        self.size.map(|side| side.unbounded_shr(level).max(1))
    }

    /// The bytes of main memory that its texels need, or [`u64::MAX`] if those are more.
    pub fn bytes(&self) -> u64 {
        if self.usage == Usage::Memoryless {
            return 0;
        }
        let of_level = |level| self.level_size(level).map(u64::from).into_iter().product::<u64>();
        let texels = (0..self.levels.min(self.most_levels())).map(of_level).fold(0, u64::saturating_add);
        let per_texel = self.format.bytes_per_texel() + u32::from(self.format.has_stencil());
        [self.layers, self.samples, per_texel].map(u64::from).into_iter().fold(texels, u64::saturating_mul)
    }

    fn most_levels(&self) -> u32 {
        self.size[0].max(self.size[1]).max(1).ilog2() + 1
    }

    pub(crate) fn validate(&self, capabilities: &Capabilities) -> Result<(), Violation> {
        let limits = capabilities.limits();
        for (what, value, limit) in [
            ("the width", self.size[0], limits.texture_size),
            ("the height", self.size[1], limits.texture_size),
            ("the number of layers", self.layers, limits.texture_layers),
            ("the number of levels", self.levels, self.most_levels()),
        ] {
            if value == 0 {
                return Err(Violation::Zero { what });
            }
            Violation::limit(what, value, limit)?;
        }
        let refuse = |kind, purpose| Err(Violation::Texture { texture: self.label.clone(), kind, purpose });

        match (self.samples, self.usage) {
            (4, Usage::Sampled) => refuse("not a render target", "multisampled"),
            (4, _) if self.levels > 1 => refuse("multisampled", "mipmapped"),
            (1 | 4, Usage::Memoryless) if self.levels > 1 => refuse("memoryless", "mipmapped"),
            (1 | 4, Usage::Memoryless) => capabilities.require(Feature::MemorylessAttachments),
            (1 | 4, _) => Ok(()),
            (other, _) => Err(Violation::SampleCount(other)),
        }
    }
}

/// A two-dimensional image with levels, layers and samples.
#[derive(Clone, Debug)]
pub struct Texture(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    object: Object,
    descriptor: TextureDescriptor,
}

handle!(Texture);

impl Texture {
    pub(crate) fn new(object: Object, descriptor: TextureDescriptor) -> Self {
        Self(Arc::new(Inner { object, descriptor }))
    }

    /// What it was created with.
    pub fn descriptor(&self) -> &TextureDescriptor {
        &self.0.descriptor
    }

    /// A view of all of it, in its own format.
    pub fn view(&self) -> TextureView {
        let descriptor = self.descriptor();
        TextureView {
            texture: self.clone(),
            format: descriptor.format,
            levels: 0..descriptor.levels,
            layers: 0..descriptor.layers,
        }
    }

    pub(crate) fn refusal(&self, kind: &'static str, purpose: &'static str) -> Violation {
        Violation::Texture { texture: self.label().to_owned(), kind, purpose }
    }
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

    /// Checks that the host can copy the view's first level and layer to or from `bytes` bytes.
    pub(crate) fn validate_copy(&self, device: u64, rows: &Range<u32>, bytes: usize) -> Result<(), Violation> {
        self.validate(device)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_descriptor_can_count_its_bytes() {
        let small = TextureDescriptor::new("small", Format::Rgba8Unorm, [4, 2]).mipmapped().layers(3);
        assert_eq!(small.bytes(), (8 + 2 + 1) * 3 * 4);
        let absurd = TextureDescriptor::new("absurd", Format::Rgba8Unorm, [u32::MAX; 2]).levels(u32::MAX);
        assert_eq!(absurd.bytes(), u64::MAX);
    }
}
