//! Texel formats.

use crate::shader::TexelKind;

/// How a texel is stored. Names follow WebGPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "a name lists the channels, their bits and their encoding")]
pub enum Format {
    Rgba8Unorm,
    Rgba8UnormSrgb,
    Bgra8Unorm,
    Bgra8UnormSrgb,
    Rgb10a2Unorm,
    Rg16Float,
    Rgba16Float,
    R32Float,
    Rg32Float,
    Rgba32Float,
    Rgba16Uint,
    R32Uint,
    Rg32Uint,
    Rgba32Uint,
    Depth16Unorm,
    Depth32Float,
    Depth32FloatStencil8,
    /// At least 24 bits of depth, which the host reads as `f32`.
    Depth24PlusStencil8,
}

impl Format {
    /// Bytes per texel when a texture is read or written. Stencil cannot be copied and is not counted.
    pub fn bytes_per_texel(self) -> u32 {
        match self {
            Self::Depth16Unorm => 2,
            Self::Rgba16Float | Self::Rgba16Uint | Self::Rg32Float | Self::Rg32Uint => 8,
            Self::Rgba32Float | Self::Rgba32Uint => 16,
            _ => 4,
        }
    }

    /// The number of channels, without stencil.
    pub fn channels(self) -> u32 {
        match self {
            Self::R32Float | Self::R32Uint => 1,
            Self::Depth16Unorm | Self::Depth24PlusStencil8 | Self::Depth32Float | Self::Depth32FloatStencil8 => 1,
            Self::Rg16Float | Self::Rg32Float | Self::Rg32Uint => 2,
            _ => 4,
        }
    }

    /// What shaders read it as.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn texel_kind(self) -> TexelKind {
        match self {
            Self::Rgba16Uint | Self::R32Uint | Self::Rg32Uint | Self::Rgba32Uint => TexelKind::Uint,
            Self::Depth16Unorm | Self::Depth24PlusStencil8 | Self::Depth32Float | Self::Depth32FloatStencil8 => {
                TexelKind::Depth
            }
            _ => TexelKind::Float,
        }
    }

    /// Whether it is a depth format.
    pub fn is_depth(self) -> bool {
        self.texel_kind() == TexelKind::Depth
    }

    /// Whether it has a stencil value per sample.
    pub fn has_stencil(self) -> bool {
        matches!(self, Self::Depth24PlusStencil8 | Self::Depth32FloatStencil8)
    }

    /// The steps from depth 0 to depth 1, if they are all alike.
    ///
    /// For back ends, and no part of the API.
    #[inline]
    #[doc(hidden)]
    pub fn depth_steps(self) -> Option<f32> {
        match self {
            Self::Depth16Unorm => Some(65_535.0),
            Self::Depth24PlusStencil8 => Some(16_777_215.0),
            _ => None,
        }
    }

    /// Whether every device has storage textures of it.
    pub(crate) fn is_storable(self) -> bool {
        !self.is_depth() && !self.is_srgb() && !matches!(self, Self::Bgra8Unorm | Self::Rgb10a2Unorm | Self::Rg16Float)
    }

    /// Whether colour is sRGB-encoded in memory and linear in shaders.
    pub fn is_srgb(self) -> bool {
        self != self.without_srgb()
    }

    /// The format that reads the same bytes without decoding them.
    pub fn without_srgb(self) -> Self {
        match self {
            Self::Rgba8UnormSrgb => Self::Rgba8Unorm,
            Self::Bgra8UnormSrgb => Self::Bgra8Unorm,
            other => other,
        }
    }

    /// Whether every device can filter, blend and resolve it.
    pub fn is_filterable(self) -> bool {
        self.texel_kind() == TexelKind::Float && !matches!(self, Self::R32Float | Self::Rg32Float | Self::Rgba32Float)
    }
}
