//! How a material reads an image.

use glam::Affine2;

use super::ImageId;

/// An image, and the way a material reads it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The pixels. Whether they are sRGB or linear follows from the material's map, not from the image.
    pub image: ImageId,
    /// Filtering and wrapping.
    pub sampler: Sampler,
    /// The coordinates that it reads. A primitive that lacks the set has (0, 0) everywhere.
    pub uv_set: UvSet,
    /// The transform of those coordinates.
    pub image_from_uv: Affine2,
}

impl Texture {
    /// Reads the image with the first UV set as it is, repeating and trilinear.
    pub fn new(image: ImageId) -> Self {
        Self { image, sampler: Sampler::default(), uv_set: UvSet::First, image_from_uv: Affine2::IDENTITY }
    }

    /// Sets [`sampler`](Self::sampler).
    #[must_use]
    pub fn with_sampler(self, sampler: Sampler) -> Self {
        Self { sampler, ..self }
    }

    /// Sets [`uv_set`](Self::uv_set).
    #[must_use]
    pub fn with_uv_set(self, uv_set: UvSet) -> Self {
        Self { uv_set, ..self }
    }

    /// Sets [`image_from_uv`](Self::image_from_uv).
    #[must_use]
    pub fn with_transform(self, image_from_uv: Affine2) -> Self {
        Self { image_from_uv, ..self }
    }
}

/// One of a primitive's two sets of texture coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UvSet {
    /// Set 0.
    #[default]
    First,
    /// Set 1.
    Second,
}

impl UvSet {
    /// 0 or 1.
    pub fn index(self) -> usize {
        self as usize
    }
}

/// Filtering and wrapping. The default repeats and is trilinear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// The filter where a texel is larger than a pixel.
    pub mag_filter: Filter,
    /// The filter within a level where a texel is smaller than a pixel.
    pub min_filter: Filter,
    /// The filter between levels; `None` reads the full-size level only.
    pub mip_filter: Option<Filter>,
    /// Wrapping across.
    pub wrap_u: Wrap,
    /// Wrapping down.
    pub wrap_v: Wrap,
}

impl Default for Sampler {
    fn default() -> Self {
        Self {
            mag_filter: Filter::Linear,
            min_filter: Filter::Linear,
            mip_filter: Some(Filter::Linear),
            wrap_u: Wrap::Repeat,
            wrap_v: Wrap::Repeat,
        }
    }
}

impl Sampler {
    /// Sets the three filters.
    #[must_use]
    pub fn with_filters(self, mag_filter: Filter, min_filter: Filter, mip_filter: Option<Filter>) -> Self {
        Self { mag_filter, min_filter, mip_filter, ..self }
    }

    /// Sets the wrapping across and down.
    #[must_use]
    pub fn with_wrap(self, wrap_u: Wrap, wrap_v: Wrap) -> Self {
        Self { wrap_u, wrap_v, ..self }
    }
}

/// How values between texels, or between levels, are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// Take the closest.
    Nearest,
    /// Interpolate.
    Linear,
}

/// What coordinates outside 0 to 1 read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image tiles.
    Repeat,
    /// The image tiles, and every other copy is mirrored.
    MirroredRepeat,
    /// The edge texels go on for ever.
    ClampToEdge,
}
