//! Mip level queries. They go through the code that chooses the levels of a read.

use tegula_device::Sampler;
use tegula_simd::math::to_floats;
use tegula_simd::prelude::*;

use super::Texture;
use super::anisotropy::Taps;
use super::footprint::{Read, level_of_detail};

impl Texture<'_> {
    /// The finer level of a read with these derivatives, plus the weight of the coarser one.
    #[inline(always)]
    pub fn query_level<S: Lanes>(&self, s: S, sampler: Sampler, gradients: [Floats<S>; 4]) -> Floats<S> {
        let (layout, anywhere) = (&self.layout, [s.floats(0.0); 2]);
        let detail = if sampler.most_taps() > 1 {
            Taps::new(s, layout, sampler, anywhere, gradients).detail
        } else {
            level_of_detail(s, layout, gradients)
        };
        let read = Read::new(s, layout, sampler, anywhere, detail);
        to_floats(s, read.level) + read.blend
    }
}
