//! Small-primitive culling: finds the triangles that slip between the samples in their bounds.
//!
//! In a dense mesh that is a third or more of those that face the viewer. Testing a vector of them here costs less than
//! binning and rasterizing one.

use tegula_simd::prelude::*;

use crate::prepare::{SUBPIXEL_BITS, Screen};

/// In subpixels. Below this extent, floats hold a triangle's edge functions exactly.
const LARGEST_EXTENT: i32 = 1024;

/// Removes from `lanes` the triangles that have at most four samples among their `pixels`, and cover none. A sample on
/// an edge counts as covered, so the fill rule stays with the rasterizer.
#[inline(always)]
pub(super) fn without_misses<S: Lanes>(
    s: S,
    screen: &Screen,
    [x, y]: [[Ints<S>; 3]; 2],
    [[left, right], [top, bottom]]: [[Ints<S>; 2]; 2],
    lanes: u64,
) -> u64 {
    let is_small = (right - left).max(bottom - top).simd_le(i32::from(screen.samples == 1))
        & extent(s, x).max(extent(s, y)).simd_lt(LARGEST_EXTENT);
    if is_small.to_bitmask() & lanes == 0 {
        return lanes;
    }
    let (x, y) = (from_pixel(s, x, left), from_pixel(s, y, top));
    let [a, b, c] = [edge(s, x, y, [0, 1]), edge(s, x, y, [1, 2]), edge(s, x, y, [2, 0])];
    let mut misses = is_small;
    for probe in &screen.nearest_samples {
        let [a, b, c] = [value_at(s, a, *probe), value_at(s, b, *probe), value_at(s, c, *probe)];
        misses &= a.min(b).min(c).simd_lt(0.0) & a.max(b).max(c).simd_gt(0.0);
    }
    lanes & !misses.to_bitmask()
}

#[inline(always)]
fn extent<S: Lanes>(_: S, [a, b, c]: [Ints<S>; 3]) -> Ints<S> {
    a.max(b).max(c) - a.min(b).min(c)
}

#[inline(always)]
fn from_pixel<S: Lanes>(_: S, [a, b, c]: [Ints<S>; 3], pixel: Ints<S>) -> [Floats<S>; 3] {
    let origin = pixel << SUBPIXEL_BITS;
    [(a - origin).to_float(), (b - origin).to_float(), (c - origin).to_float()]
}

/// An edge function's slopes along x and y, and its value at the origin.
#[inline(always)]
fn edge<S: Lanes>(_: S, x: [Floats<S>; 3], y: [Floats<S>; 3], [from, to]: [usize; 2]) -> [Floats<S>; 3] {
    [y[from] - y[to], x[to] - x[from], x[from].mul_add(y[to], -(x[to] * y[from]))]
}

#[inline(always)]
fn value_at<S: Lanes>(_: S, [across, down, start]: [Floats<S>; 3], [x, y]: [f32; 2]) -> Floats<S> {
    across.mul_add(x, down.mul_add(y, start))
}
