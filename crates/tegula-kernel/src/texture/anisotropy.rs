//! Anisotropic filtering: trilinear taps along the longer side of a pixel's footprint, from the level of the shorter.
//!
//! The number of taps and the level follow the Vulkan specification, "Texel Anisotropic Filtering".

use tegula_device::Sampler;
use tegula_simd::prelude::*;

use super::Layout;
use super::footprint::{Read, level_of_square, squared_sides};

/// The taps of one vector's read.
pub(super) struct Taps<S: Lanes> {
    first: [Floats<S>; 2],
    step: [Floats<S>; 2],
    count: Floats<S>,
    pub(super) detail: Floats<S>,
}

impl<S: Lanes> Taps<S> {
    /// `gradients` are the derivatives of u and v along x, then along y.
    #[inline(always)]
    pub(super) fn new(s: S, layout: &Layout, sampler: Sampler, uv: [Floats<S>; 2], gradients: [Floats<S>; 4]) -> Self {
        let [along_x, along_y] = squared_sides(s, layout, gradients);
        let (longer, one) = (along_x.max(along_y), s.floats(1.0));
        // No tap is narrower than a texel, so magnified reads take one. The comparison also catches NaN.
        let ratio = (longer / along_x.min(along_y).max(1.0)).sqrt();
        let ratio = ratio.simd_gt(1.0).select(ratio.min(f32::from(sampler.most_taps())), one);
        // Rounding must not add a tap to a whole ratio.
        let count = (ratio - 1.0 / 64.0).ceil();
        // The outer taps end where the footprint does, so they part gradually as the ratio grows from 1.
        let spacing = (one - one / ratio) / (count - 1.0).max(1.0);
        let (is_along_x, half) = (along_x.simd_ge(along_y), (count - 1.0) * -0.5);
        let step = [
            is_along_x.select(gradients[0], gradients[2]) * spacing,
            is_along_x.select(gradients[1], gradients[3]) * spacing,
        ];
        let first = [step[0].mul_add(half, uv[0]), step[1].mul_add(half, uv[1])];
        Self { first, step, count, detail: level_of_square(s, longer / (ratio * ratio)) }
    }

    /// Whether any lane takes the tap with this number.
    #[inline(always)]
    pub(super) fn reach(&self, tap: u16) -> bool {
        self.count.simd_gt(f32::from(tap)).any_true()
    }

    /// One tap and its weight. Lanes that have fewer read their last again, for nothing.
    #[inline(always)]
    pub(super) fn get(&self, s: S, layout: &Layout, sampler: Sampler, tap: u16) -> (Read<S>, Floats<S>) {
        let place = (self.count - 1.0).min(f32::from(tap));
        let uv = [self.step[0].mul_add(place, self.first[0]), self.step[1].mul_add(place, self.first[1])];
        let weight = self.count.simd_gt(f32::from(tap)).select(s.floats(1.0) / self.count, s.floats(0.0));
        (Read::new(s, layout, sampler, uv, self.detail), weight)
    }
}
