//! Vectors on their way to code that is compiled once for all shaders.

use tegula_simd::MOST_LANES;
use tegula_simd::prelude::*;

/// A vector of any level, in memory.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Stored([u32; MOST_LANES]);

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
