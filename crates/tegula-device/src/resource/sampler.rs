//! Samplers. They are plain values: a back end that needs an object for one keeps its own.

use crate::Compare;

/// How the texels or levels around a point are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The nearest one counts alone.
    Nearest,
    /// Neighbours are weighted by distance.
    Linear,
}

/// What a coordinate outside 0..1 reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The texel at the edge.
    Clamp,
    /// The texture again.
    Repeat,
    /// The texture again, every second copy mirrored.
    Mirror,
}

/// How a texture is read between and beyond its texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct Sampler {
    /// The filter where texels are larger than pixels.
    pub magnify: Filter,
    /// The filter where texels are smaller than pixels.
    pub minify: Filter,
    /// The filter between levels, or `None` to read the first level only.
    pub mip: Option<Filter>,
    /// The wrap mode along u and v.
    pub wrap: [Wrap; 2],
    /// For a `sampler_comparison`: how the reference compares with each texel.
    pub compare: Option<Compare>,
    anisotropy: u16,
}

impl Sampler {
    /// Trilinear filtering, clamped to the edge.
    pub const LINEAR: Self = Self::new(Filter::Linear, Filter::Linear, Some(Filter::Linear));
    /// The nearest texel of the nearest level, clamped to the edge.
    pub const NEAREST: Self = Self::new(Filter::Nearest, Filter::Nearest, Some(Filter::Nearest));

    /// A sampler with these filters, clamped to the edge.
    pub const fn new(magnify: Filter, minify: Filter, mip: Option<Filter>) -> Self {
        Self { magnify, minify, mip, wrap: [Wrap::Clamp; 2], compare: None, anisotropy: 1 }
    }

    /// Sets the wrap modes.
    pub const fn wrap(self, u: Wrap, v: Wrap) -> Self {
        Self { wrap: [u, v], ..self }
    }

    /// Makes it a comparison sampler.
    pub const fn compare(self, compare: Compare) -> Self {
        Self { compare: Some(compare), ..self }
    }

    /// Lets a read with derivatives take up to this many taps along the longer side of its pixel's footprint, from the
    /// level that suits the shorter side. As in WebGPU it is clamped to 1..=16, and needs all three filters linear.
    pub const fn anisotropy(self, taps: u16) -> Self {
        let at_least_one = if taps == 0 { 1 } else { taps };
        Self { anisotropy: if taps > 16 { 16 } else { at_least_one }, ..self }
    }

    /// The anisotropy that takes effect: 1 unless all three filters are linear.
    ///
    /// For back ends, and no part of the API.
    #[inline]
    #[doc(hidden)]
    pub const fn most_taps(self) -> u16 {
        match (self.magnify, self.minify, self.mip) {
            (Filter::Linear, Filter::Linear, Some(Filter::Linear)) => self.anisotropy,
            _ => 1,
        }
    }
}
