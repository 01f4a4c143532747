//! Which texels a filtered read takes, and with what weights.

use tegula_device::{Filter, Sampler, Wrap};
use tegula_simd::math::{polynomial, to_floats, to_words};
use tegula_simd::prelude::*;

use super::Layout;

/// Two by two texels of one level.
#[derive(Clone, Copy)]
pub(super) struct Footprint<S: Lanes> {
    /// The upper left texel.
    pub(super) first: Words<S>,
    /// The weight of the right column and of the lower row.
    pub(super) fractions: [Floats<S>; 2],
}

/// A read whose levels are chosen.
pub(super) struct Read<S: Lanes> {
    /// Wrapped into 0..1, except where they are clamped.
    coordinates: [Floats<S>; 2],
    /// The finer of the two levels.
    pub(super) level: Words<S>,
    /// The weight of the coarser one.
    pub(super) blend: Floats<S>,
    /// Lanes that take the nearest texel, if the sampler can.
    pub(super) nearest: Option<Mask<S>>,
    wrap: [Wrap; 2],
}

/// The level of detail for the derivatives of u and v along x, then along y.
#[inline(always)]
pub(super) fn level_of_detail<S: Lanes>(s: S, layout: &Layout, gradients: [Floats<S>; 4]) -> Floats<S> {
    let [along_x, along_y] = squared_sides(s, layout, gradients);
    level_of_square(s, along_x.max(along_y))
}

/// The squared lengths, in texels, of a step of one pixel along x and along y.
#[inline(always)]
pub(super) fn squared_sides<S: Lanes>(_: S, layout: &Layout, gradients: [Floats<S>; 4]) -> [Floats<S>; 2] {
    let [width, height] = layout.size(0).map(|side| side as f32);
    let [ux, vx, uy, vy] = [gradients[0] * width, gradients[1] * height, gradients[2] * width, gradients[3] * height];
    [ux.mul_add(ux, vx * vx), uy.mul_add(uy, vy * vy)]
}

/// The level whose texels have this area.
#[inline(always)]
pub(super) fn level_of_square<S: Lanes>(s: S, square: Floats<S>) -> Floats<S> {
    let square = square.to_bits();
    // Half the binary logarithm, to 0.0005 of a level and exact at powers of two.
    let mantissa = Floats::<S>::from_bits((square & 0x007f_ffff) | 1_f32.to_bits()) - 1.0;
    let exponent = to_floats(s, square >> 23).mul_add(0.5, -63.5);
    polynomial(s, mantissa, [0.711_433_8, -0.291_047_35, 0.079_613_55]).mul_add(mantissa, exponent)
}

impl<S: Lanes> Read<S> {
    #[inline(always)]
    pub(super) fn new(s: S, layout: &Layout, sampler: Sampler, [u, v]: [Floats<S>; 2], detail: Floats<S>) -> Self {
        let nearest = match (sampler.magnify, sampler.minify) {
            (Filter::Linear, Filter::Linear) => None,
            (Filter::Nearest, Filter::Nearest) => Some(Mask::<S>::splat(s, true)),
            (Filter::Nearest, Filter::Linear) => Some(detail.simd_le(0.0)),
            (Filter::Linear, Filter::Nearest) => Some(detail.simd_gt(0.0)),
        };
        let detail = s.at_least(detail, 0.0).min((layout.levels - 1) as f32);
        let (level, blend) = match sampler.mip {
            Some(Filter::Linear) => (detail.floor(), detail - detail.floor()),
            Some(Filter::Nearest) => ((detail - 0.5).ceil(), s.floats(0.0)),
            None => (s.floats(0.0), s.floats(0.0)),
        };
        let coordinates = [wrap(s, u, sampler.wrap[0]), wrap(s, v, sampler.wrap[1])];
        Self { coordinates, level: to_words(s, level), blend, nearest, wrap: sampler.wrap }
    }

    /// How many levels any lane takes.
    #[inline(always)]
    pub(super) fn level_count(&self) -> usize {
        1 + usize::from(self.blend.simd_gt(0.0).any_true())
    }

    /// The footprint in the finer (0) or coarser (1) level of the first layer.
    #[inline(always)]
    pub(super) fn footprint(&self, s: S, layout: &Layout, coarser: usize) -> Footprint<S> {
        let images = layout.images(s, self.level + coarser as u32);
        let ((x, right), (y, lower)) = (self.along(s, 0, images.size[0]), self.along(s, 1, images.size[1]));
        Footprint { first: images.place(x, y), fractions: [right, lower] }
    }

    /// The first of two texels along an axis, and the weight of the second.
    #[inline(always)]
    fn along(&self, s: S, axis: usize, size: Words<S>) -> (Words<S>, Floats<S>) {
        let size = to_floats(s, size);
        let place = self.coordinates[axis].mul_add(size, -0.5);
        let repeats = self.wrap[axis] == Wrap::Repeat;
        let place = if repeats { place } else { s.at_least(place, 0.0).min(size - 1.0) };
        let (first, fraction) = (place.floor(), place - place.floor());
        let first = if repeats { first.simd_lt(0.0).select(size - 1.0, first) } else { first };
        let fraction = match self.nearest {
            Some(nearest) => nearest.select((fraction + 0.5).floor(), fraction),
            None => fraction,
        };
        (to_words(s, first), fraction)
    }
}

#[inline(always)]
fn wrap<S: Lanes>(_: S, coordinate: Floats<S>, mode: Wrap) -> Floats<S> {
    match mode {
        Wrap::Repeat => coordinate - coordinate.floor(),
        Wrap::Mirror => (coordinate * 0.5).round_ties_even().mul_add(-2.0, coordinate).abs(),
        _ => coordinate,
    }
}
