//! Textures.

use std::sync::Arc;

use super::{Format, Object, TextureView, handle};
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
    /// Like [`Self::Target`], and shaders may also bind it as a storage texture. That needs
    /// [`Feature::ReadWriteTextures`], one sample, and a format of 32-bit channels, `Rgba8Unorm`, `Rgba16Float` or
    /// `Rgba16Uint`.
    Storage,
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
            (4, Usage::Storage) => refuse("a storage texture", "multisampled"),
            (1, Usage::Storage) if self.format.is_storable() => capabilities.require(Feature::ReadWriteTextures),
            (1, Usage::Storage) => Err(Violation::Format { format: self.format, purpose: "a storage texture" }),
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
            swizzle: None,
        }
    }

    pub(crate) fn refusal(&self, kind: &'static str, purpose: &'static str) -> Violation {
        Violation::Texture { texture: self.label().to_owned(), kind, purpose }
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
