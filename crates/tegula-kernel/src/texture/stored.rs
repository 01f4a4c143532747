//! Vectors on their way to code that is compiled once for all shaders.

use tegula_device::Format;
use tegula_simd::prelude::*;
use tegula_simd::{Level, MOST_LANES, dispatch};

use crate::texel;

/// A vector of any level, in memory.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Stored(pub(super) [u32; MOST_LANES]);

impl Stored {
    #[inline(always)]
    pub(super) fn new<S: Lanes>(floats: Floats<S>) -> Self {
        let mut words = [0; MOST_LANES];
        floats.to_bits().store_slice(&mut words[..S::LANES]);
        Self(words)
    }

    #[inline(always)]
    pub(super) fn get<S: Lanes>(&self, s: S) -> Floats<S> {
        s.load(&self.0).bitcast()
    }

    #[inline(always)]
    pub(super) fn from_words<S: Lanes>([a, b, c, d]: [Words<S>; 4]) -> [Self; 4] {
        [
            Self::new::<S>(a.bitcast()),
            Self::new::<S>(b.bitcast()),
            Self::new::<S>(c.bitcast()),
            Self::new::<S>(d.bitcast()),
        ]
    }

    #[inline(always)]
    pub(super) fn to_words<S: Lanes>(s: S, [a, b, c, d]: &[Self; 4]) -> [Words<S>; 4] {
        [s.load(&a.0), s.load(&b.0), s.load(&c.0), s.load(&d.0)]
    }
}

/// [`texel::encode`], compiled once.
pub(super) fn encoded(level: Level, format: Format, channels: &[Stored; 4]) -> [Stored; 4] {
    #[inline(always)]
    fn encode<S: Lanes>(s: S, format: Format, channels: &[Stored; 4]) -> [Stored; 4] {
        Stored::from_words::<S>(texel::encode(s, format, Stored::to_words(s, channels)))
    }
    dispatch!(level, s => encode(s, format, channels))
}

/// [`texel::decode`], compiled once.
pub(super) fn decoded(level: Level, format: Format, texels: &[Stored; 4]) -> [Stored; 4] {
    #[inline(always)]
    fn decode<S: Lanes>(s: S, format: Format, texels: &[Stored; 4]) -> [Stored; 4] {
        Stored::from_words::<S>(texel::decode(s, format, Stored::to_words(s, texels)))
    }
    dispatch!(level, s => decode(s, format, texels))
}
