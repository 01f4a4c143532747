//! From clip space to the fixed-point grid that triangles are rasterized on.

use tegula_device::{Cull, FrontFace, Rect, RenderPipelineDescriptor, Viewport};
use tegula_simd::prelude::*;

use super::Pattern;
use super::bias::Bias;

/// Corners snap to 1/256 of a pixel, as on GPUs.
pub(crate) const SUBPIXEL_BITS: u32 = 8;
const SUBPIXELS: f32 = (1 << SUBPIXEL_BITS) as f32;

/// Pixels from the viewport's centre within which triangles need no clipping at the sides. With edges
/// shorter than twice this, the rasterizer's arithmetic fits 32 bits.
const GUARD_BAND: f32 = 16000.0;
/// The guard band holds a viewport of this size.
pub(crate) const LARGEST_TARGET: u32 = 16384;

/// Bits that say where a vertex lies. A triangle whose corners share one of the first six is not seen.
pub(crate) mod outside {
    pub(crate) const VIEW: u32 = 0b11_1111;
    /// In front of the near plane, behind the far plane or beyond the guard band.
    pub(crate) const NEEDS_CLIPPING: u32 = 1 << 6;
    pub(crate) const NOT_FINITE: u32 = 1 << 7;
}

/// A bit for each side of the view that all of these vertices lie beyond.
#[inline(always)]
pub(crate) fn sides_beyond<S: Lanes>(s: S, position: [Floats<S>; 4], count: usize) -> u32 {
    let (mut sides, unused) = (0, !s.first_lanes(count));
    for (bit, beyond) in beyond_sides(s, position).into_iter().enumerate() {
        sides |= u32::from((beyond | unused).all_true()) << bit;
    }
    sides
}

#[inline(always)]
fn beyond_sides<S: Lanes>(_: S, [x, y, z, w]: [Floats<S>; 4]) -> [Mask<S>; 6] {
    [x.simd_lt(-w), x.simd_gt(w), y.simd_lt(-w), y.simd_gt(w), z.simd_lt(0.0), z.simd_gt(w)]
}

/// Where a draw's triangles land, and which are dropped.
pub(crate) struct Screen {
    /// Pixels from `origin` on are `ndc * scale + offset`, and so is depth.
    pub(crate) scale: [f32; 3],
    pub(crate) offset: [f32; 3],
    /// The viewport's corner in whole pixels. It is added after snapping, so that it changes no rounding.
    pub(crate) origin: [f32; 2],
    /// The guard band's edges in normalized device coordinates.
    pub(crate) guard: [f32; 2],
    /// The first and last pixel that may be touched, along x and y.
    pub(crate) bounds: [[i32; 2]; 2],
    pub(crate) samples: usize,
    /// [`Pattern::spans`] and [`Pattern::nearest_four`].
    sample_spans: [[i32; 2]; 2],
    pub(crate) nearest_samples: [[f32; 2]; 4],
    /// Whether triangles that turn clockwise on screen, and those that turn the other way, are drawn.
    pub(crate) draws: [bool; 2],
    pub(crate) front_is_clockwise: bool,
    pub(crate) bias: Option<Bias>,
}

impl Screen {
    pub(crate) fn new(
        viewport: Viewport,
        scissor: Rect,
        pipeline: &RenderPipelineDescriptor,
        pattern: &Pattern,
    ) -> Self {
        let samples = pipeline.samples as usize;
        let half = viewport.size.map(|side| side / 2.0);
        let bounds = [0, 1].map(|axis| {
            // A pixel belongs to the viewport if its centre does.
            let [start, end] =
                [0.0, viewport.size[axis]].map(|along| (viewport.origin[axis] + along - 0.5).ceil() as i32);
            let [first, count] = [scissor.origin[axis], scissor.size[axis]].map(u32::cast_signed);
            [start.max(first), end.min(first + count) - 1]
        });
        let front_is_clockwise = pipeline.front_face == FrontFace::Clockwise;
        Self {
            scale: [half[0], -half[1], viewport.depth[1] - viewport.depth[0]],
            offset: [viewport.origin[0].fract() + half[0], viewport.origin[1].fract() + half[1], viewport.depth[0]],
            origin: viewport.origin.map(f32::trunc),
            guard: half.map(|half| GUARD_BAND / half),
            bounds,
            samples,
            sample_spans: pattern.spans(samples),
            nearest_samples: pattern.nearest_four(samples),
            draws: [true, false].map(|clockwise| match pipeline.cull {
                Cull::None => true,
                Cull::Front => clockwise != front_is_clockwise,
                Cull::Back => clockwise == front_is_clockwise,
            }),
            front_is_clockwise,
            bias: pipeline.depth.and_then(Bias::new),
        }
    }

    /// The snapped x and y in subpixels, and the depth. They mean something only within the guard band.
    #[inline(always)]
    pub(crate) fn project<S: Lanes>(&self, s: S, [x, y, z, w]: [Floats<S>; 4]) -> [Floats<S>; 3] {
        let inverse_w = s.floats(1.0) / w;
        [
            (x * inverse_w).mul_add(self.scale[0] * SUBPIXELS, self.offset[0] * SUBPIXELS).round_ties_even()
                + self.origin[0] * SUBPIXELS,
            (y * inverse_w).mul_add(self.scale[1] * SUBPIXELS, self.offset[1] * SUBPIXELS).round_ties_even()
                + self.origin[1] * SUBPIXELS,
            (z * inverse_w).mul_add(self.scale[2], self.offset[2]),
        ]
    }

    /// What the depth of a plane with these `slopes` gains from a point of clip space to where that was `snapped`.
    pub(crate) fn depth_rise(&self, [x, y, w]: [f32; 3], snapped: [f32; 2], slopes: [f32; 2]) -> f32 {
        /// A plane that gains more is seen all but edge on, and would come out far in front of itself.
        const MOST_RISE: f64 = 1.0 / 256.0;
        let along = |axis: usize, clip: f32| {
            let pixel = f64::from(snapped[axis] / SUBPIXELS) - f64::from(self.origin[axis] + self.offset[axis]);
            (pixel / f64::from(self.scale[axis]) - f64::from(clip) / f64::from(w)) * f64::from(slopes[axis])
        };
        let rise = along(0, x) + along(1, y);
        if rise.abs() < MOST_RISE { rise as f32 * self.scale[2] } else { 0.0 }
    }

    /// Where vertices are in front of the eye and within the guard band.
    #[inline(always)]
    pub(crate) fn can_project<S: Lanes>(&self, _: S, [x, y, _, w]: [Floats<S>; 4]) -> Mask<S> {
        x.abs().simd_le(w * self.guard[0]) & y.abs().simd_le(w * self.guard[1]) & w.simd_ge(f32::MIN_POSITIVE)
    }

    /// The [`outside`] bits of vertices.
    #[inline(always)]
    pub(crate) fn locate<S: Lanes>(&self, s: S, position: [Floats<S>; 4]) -> Words<S> {
        let [x, y, z, w] = position;
        let [left, right, below, above, behind, ahead] = beyond_sides(s, position);
        let needs_clipping = behind | ahead | !self.can_project(s, position);
        let not_finite = !((x.abs() + y.abs()) + (z.abs() + w.abs())).simd_lt(f32::INFINITY);
        let mut bits = s.words(0);
        for (bit, holds) in
            [left, right, below, above, behind, ahead, needs_clipping, not_finite].into_iter().enumerate()
        {
            bits = holds.select(bits | (1 << bit), bits);
        }
        bits
    }

    /// The first and last pixel along an axis with a sample between `corners`, within the bounds.
    #[inline(always)]
    pub(crate) fn pixel_range<S: Lanes>(&self, _: S, axis: usize, [a, b, c]: [Ints<S>; 3]) -> [Ints<S>; 2] {
        let [first_sample, last_sample] = self.sample_spans[axis];
        let first = (a.min(b).min(c) + (255 - last_sample)) >> SUBPIXEL_BITS;
        let last = (a.max(b).max(c) - first_sample) >> SUBPIXEL_BITS;
        [first.max(self.bounds[axis][0]), last.min(self.bounds[axis][1])]
    }
}
