//! Drops triangles that are off screen, face the wrong way or cover no sample, and packs the rest.

use tegula_kernel::{BATCH, Row};
use tegula_simd::math::to_words;
use tegula_simd::prelude::*;

use super::bins::{Bins, Destination, Packet};
use super::{clip, small_triangles};
use crate::prepare::Screen;
use crate::prepare::screen::outside;

/// A vector of triangles.
pub(super) struct Triangles<S: Lanes> {
    /// For each corner: x and y in subpixels, depth, and where it lies.
    pub(super) corners: [[Words<S>; 4]; 3],
    pub(super) vertices: [Words<S>; 3],
    pub(super) primitive: Words<S>,
}

impl<S: Lanes> Triangles<S> {
    /// The triangles of `original` with their corners replaced, in every lane, by those of a clipped part.
    ///
    /// A corner's depth follows the original's `slopes` to where it snaps. Else the new corners would tilt the plane, by
    /// far more than the snapping of those of a whole triangle does where it reaches to the horizon.
    #[inline(always)]
    pub(super) fn part_of(s: S, original: &Self, screen: &Screen, part: [[f32; 4]; 3], slopes: [f32; 2]) -> Self {
        let mut corners = original.corners;
        for (corner, [x, y, z, w]) in corners.iter_mut().zip(part) {
            let [across, down, depth] = screen.project(s, [s.floats(x), s.floats(y), s.floats(z), s.floats(w)]);
            let rise = screen.depth_rise([x, y, w], [across[0], down[0]], slopes);
            *corner = [to_words(s, across), to_words(s, down), (depth + rise).to_bits(), s.words(0)];
        }
        Self { corners, ..*original }
    }

    /// Of the first `count`, the lanes that may be seen as they are, and those that must be clipped first.
    #[inline(always)]
    pub(super) fn classify(&self, s: S, count: usize) -> (u64, u64) {
        let [a, b, c] = [self.corners[0][3], self.corners[1][3], self.corners[2][3]];
        let (all, any) = (a & b & c, a | b | c);
        let seen = ((all & outside::VIEW) | (any & outside::NOT_FINITE)).simd_eq(0) & s.first_lanes(count);
        let whole = (any & outside::NEEDS_CLIPPING).simd_eq(0);
        ((seen & whole).to_bitmask(), (seen & !whole).to_bitmask())
    }

    #[inline(always)]
    fn along(&self, axis: usize) -> [Ints<S>; 3] {
        [self.corners[0][axis].bitcast(), self.corners[1][axis].bitcast(), self.corners[2][axis].bitcast()]
    }
}

/// Below this, twice an area fits 32 bits.
const EXACT_AREA: f32 = 1e9;

/// Twice the area in square subpixels: positive where the corners turn clockwise on screen. Its sign is exact.
#[inline(always)]
fn double_area<S: Lanes>(_: S, x: [Ints<S>; 3], y: [Ints<S>; 3]) -> Floats<S> {
    let (x1, y1, x2, y2) = (x[1] - x[0], y[1] - y[0], x[2] - x[0], y[2] - y[0]);
    let rounded = x1.to_float::<Floats<S>>() * y2.to_float::<Floats<S>>()
        - x2.to_float::<Floats<S>>() * y1.to_float::<Floats<S>>();
    // The low 32 bits are exact, and they are all there is wherever rounding could matter.
    rounded.abs().simd_lt(EXACT_AREA).select((x1 * y2 - x2 * y1).to_float(), rounded)
}

/// By Kahan's method, since the two products nearly cancel in a long, thin triangle.
#[inline(always)]
fn cross<S: Lanes>(_: S, a: [Floats<S>; 2], b: [Floats<S>; 2]) -> Floats<S> {
    let second = a[1] * b[0];
    a[0].mul_add(b[1], -second) - a[1].mul_add(b[0], -second)
}

/// Triangles that wait to fill a packet.
pub(super) struct Survivors {
    count: usize,
    /// For each corner: x, y, depth and the vertex index.
    corners: [[Row; 4]; 3],
    primitive: Row,
}

impl Survivors {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self { count: 0, corners: [const { [Row::ZERO; 4] }; 3], primitive: Row::ZERO })
    }

    /// Whether one more vector might not fit, if each of its triangles were clipped into the most parts.
    pub(super) fn is_nearly_full(&self) -> bool {
        self.count + 16 * (clip::MOST_CORNERS - 2) >= BATCH
    }

    /// Keeps those of the `candidates` lanes that can touch a sample.
    #[inline(always)]
    pub(super) fn add<S: Lanes>(&mut self, s: S, to: &Destination<'_>, triangles: &Triangles<S>, candidates: u64) {
        if candidates == 0 {
            return;
        }
        let (screen, x, y) = (to.screen, triangles.along(0), triangles.along(1));
        let ([left, right], [top, bottom]) = (screen.pixel_range(s, 0, x), screen.pixel_range(s, 1, y));
        let area = double_area(s, x, y);
        let turning = [area.simd_gt(0.0).to_bitmask(), area.simd_lt(0.0).to_bitmask()];
        let facing = (u64::from(screen.draws[0]) * turning[0]) | (u64::from(screen.draws[1]) * turning[1]);
        let kept = candidates & facing & (left.simd_le(right) & top.simd_le(bottom)).to_bitmask();
        let kept = small_triangles::without_misses(s, screen, [x, y], [[left, right], [top, bottom]], kept);
        if kept == 0 {
            return;
        }
        let mask = Mask::<S>::from_bitmask(s, kept);
        for (corner, rows) in self.corners.iter_mut().enumerate() {
            let [x, y, depth, _] = triangles.corners[corner];
            for (row, field) in rows.iter_mut().zip([x, y, depth]) {
                row.store(s, self.count, field.compress(mask));
            }
        }
        if !to.is_depth_only {
            for (rows, vertices) in self.corners.iter_mut().zip(triangles.vertices) {
                rows[3].store(s, self.count, vertices.compress(mask));
            }
            self.primitive.store(s, self.count, triangles.primitive.compress(mask));
        }
        self.count += kept.count_ones() as usize;
    }

    /// Bins the full packets, and keeps the rest waiting.
    #[inline(always)]
    pub(super) fn drain<S: Lanes>(&mut self, s: S, to: &Destination<'_>, bins: &mut Bins) {
        let (full, rest) = (self.count / 16 * 16, self.count % 16);
        self.count = full;
        self.drain_all(s, to, bins);
        for row in self.corners.as_flattened_mut().iter_mut().chain([&mut self.primitive]) {
            row.copy_within(full..full + 16, 0);
        }
        self.count = rest;
    }

    #[inline(always)]
    pub(super) fn drain_all<S: Lanes>(&mut self, s: S, to: &Destination<'_>, bins: &mut Bins) {
        s.enter(
            #[inline(always)]
            || {
                for first in (0..self.count).step_by(16) {
                    self.write_packet(s, to, first, bins.new_packet());
                    bins.distribute(s, to, (self.count - first).min(16));
                }
            },
        );
        self.count = 0;
    }

    #[inline(always)]
    fn write_packet<S: Lanes>(&self, s: S, to: &Destination<'_>, first: usize, packet: &mut Packet) {
        let screen = to.screen;
        for lane in (0..16).step_by(S::LANES) {
            let (mut x, mut y, mut depth) = ([s.ints(0); 3], [s.ints(0); 3], [s.floats(0.0); 3]);
            for (corner, [xs, ys, depths, _]) in self.corners.iter().enumerate() {
                (x[corner], y[corner]) = (xs.load(s, first + lane).bitcast(), ys.load(s, first + lane).bitcast());
                depth[corner] = depths.load_floats(s, first + lane);
            }
            let area = double_area(s, x, y);
            let clockwise = area.simd_gt(0.0);
            for (target, source) in [(0, 0), (1, 2), (2, 1)] {
                s.store(&mut packet.x[target][lane..], clockwise.select(x[target], x[source]).bitcast());
                s.store(&mut packet.y[target][lane..], clockwise.select(y[target], y[source]).bitcast());
            }

            let rises = [depth[1] - depth[0], depth[2] - depth[0]];
            let across: [Floats<S>; 2] = [(x[1] - x[0]).to_float(), (x[2] - x[0]).to_float()];
            let down: [Floats<S>; 2] = [(y[1] - y[0]).to_float(), (y[2] - y[0]).to_float()];
            let per_pixel = s.floats(256.0) / area.abs().simd_lt(EXACT_AREA).select(area, cross(s, across, down));
            let mut plane = [cross(s, rises, down) * per_pixel, cross(s, across, rises) * per_pixel, depth[0]];
            if let Some(bias) = &screen.bias {
                plane[2] += bias.of(s, [plane[0], plane[1]], depth);
            }
            for (row, term) in packet.depth.iter_mut().zip(plane) {
                s.store(&mut row[lane..], term.to_bits());
            }
            if to.is_depth_only {
                continue;
            }
            for (target, rows) in packet.vertices.iter_mut().zip(&self.corners) {
                s.store(&mut target[lane..], rows[3].load(s, first + lane));
            }
            let primitive = self.primitive.load(s, first + lane);
            let front = if screen.front_is_clockwise { clockwise } else { !clockwise };
            s.store(&mut packet.primitive[lane..], front.select(primitive | Packet::FRONT, primitive));
        }
    }
}
