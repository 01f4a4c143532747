//! A packet's edge functions and depth planes within one tile (Pineda, 1988).
//!
//! An edge function is exact in 64 bits. But only its sign matters, and between pixels it changes by
//! multiples of 256; so it can be divided by 256, rounding down, and clamped. Then 32 bits hold it over
//! a whole tile, and no crack or double hit can come of rounding.

use tegula_simd::i32x16;
use tegula_simd::prelude::*;

use super::blocks::{pixels_of, sixteen_numbers};
use crate::geometry::Packet;
use crate::prepare::{Pattern, SUBPIXEL_BITS, Screen};
use crate::tile::{Area, TILE};

/// Beyond this an edge function keeps its sign over the whole tile.
const FAR: i32 = 1 << 30;

/// A column for each triangle of a packet.
#[repr(C, align(64))]
pub(super) struct Edges<const SAMPLES: usize> {
    /// For each edge, its steps per pixel along x and y.
    pub(super) steps: [[[i32; 16]; 2]; 3],
    /// For each sample and edge, its value in the tile's first pixel. Inside is zero and above.
    pub(super) starts: [[[i32; 16]; 3]; SAMPLES],
    /// The depth at the tile's corner.
    pub(super) depth: [f32; 16],
    /// The first and last column of blocks, then the first and last row.
    pub(super) blocks: [[i32; 16]; 4],
    /// A bit for each triangle that reaches into the tile.
    pub(super) touching: u64,
}

impl<const SAMPLES: usize> Edges<SAMPLES> {
    pub(super) const EMPTY: Self = Self {
        steps: [[[0; 16]; 2]; 3],
        starts: [[[0; 16]; 3]; SAMPLES],
        depth: [0.0; 16],
        blocks: [[0; 16]; 4],
        touching: 0,
    };

    /// Finds the blocks that these `lanes` span, and their depth.
    #[inline(always)]
    pub(super) fn bound<S: Lanes>(&mut self, s: S, packet: &Packet, lanes: u16, screen: &Screen, area: Area) {
        for lane in vectors_of::<S>(lanes) {
            for (axis, origin) in [area.origin[0] as i32, area.origin[1] as i32].into_iter().enumerate() {
                let [first, last] = screen.pixel_range(s, axis, packet.along(s, axis, lane));
                ((first - origin).max(0) >> 2).store_slice(&mut self.blocks[2 * axis][lane..][..S::LANES]);
                ((last - origin).min(TILE as i32 - 1) >> 2)
                    .store_slice(&mut self.blocks[2 * axis + 1][lane..][..S::LANES]);
            }
            depth_at_corner(s, packet, lane, area).store_slice(&mut self.depth[lane..][..S::LANES]);
        }
    }

    /// Finds the edge functions of these `lanes`, and which of them reach into the tile.
    #[inline(always)]
    pub(super) fn set_up<S: Lanes>(&mut self, s: S, packet: &Packet, lanes: u16, pattern: &Pattern, area: Area) {
        let origin = [area.origin[0] as i32, area.origin[1] as i32];
        self.touching = 0;
        for lane in vectors_of::<S>(lanes) {
            let (x, y, mut misses) = (packet.along(s, 0, lane), packet.along(s, 1, lane), s.ints(0));
            for (from, to) in [(0, 1), (1, 2), (2, 0)] {
                let steps = [y[from] - y[to], x[to] - x[from]];
                steps[0].store_slice(&mut self.steps[from][0][lane..][..S::LANES]);
                steps[1].store_slice(&mut self.steps[from][1][lane..][..S::LANES]);
                let mut largest = s.ints(-FAR);
                for sample in 0..SAMPLES {
                    let [across, down] = pattern.position([sample, SAMPLES]);
                    let offsets = [
                        -x[from] + ((origin[0] << SUBPIXEL_BITS) + across),
                        -y[from] + ((origin[1] << SUBPIXEL_BITS) + down),
                    ];
                    let start = edge_function(s, steps, offsets);
                    start.store_slice(&mut self.starts[sample][from][lane..][..S::LANES]);
                    largest = largest.max(start);
                }
                misses |= largest + (steps[0].max(0) + steps[1].max(0)) * (TILE as i32 - 1);
            }
            self.touching |= misses.simd_ge(0).to_bitmask() << lane;
        }
        self.touching &= u64::from(lanes);
    }

    /// Whether one triangle covers every sample of the tile.
    #[inline(always)]
    pub(super) fn fills(&self, lane: usize) -> bool {
        self.steps.iter().enumerate().all(|(edge, [across, down])| {
            let lowest = (across[lane].min(0) + down[lane].min(0)) * (TILE as i32 - 1);
            self.starts.iter().all(|starts| starts[edge][lane] + lowest >= 0)
        })
    }

    /// For one triangle, each edge at the sample of each block of the first row where it is largest, and its step to the
    /// next row of blocks.
    #[inline(always)]
    pub(super) fn largest_in_blocks<S: Lanes>(&self, s: S, lane: usize) -> ([i32x16<S>; 3], [i32; 3]) {
        let (mut largest, mut steps) = ([sixteen_numbers(s); 3], [0; 3]);
        for (edge, [across, down]) in self.steps.iter().enumerate() {
            let start = self.starts.iter().fold(i32::MIN, |largest, starts| largest.max(starts[edge][lane]));
            largest[edge] =
                sixteen_numbers(s) * (4 * across[lane]) + (start + 3 * (across[lane].max(0) + down[lane].max(0)));
            steps[edge] = 4 * down[lane];
        }
        (largest, steps)
    }
}

/// The first lane of each vector that has any of `lanes`.
#[inline(always)]
fn vectors_of<S: Lanes>(lanes: u16) -> impl Iterator<Item = usize> {
    (0..16).step_by(S::LANES).filter(move |lane| u32::from(lanes) >> lane & ((1 << S::LANES) - 1) != 0)
}

/// The edge function with these `steps`, at a point that is `offsets` subpixels from the edge's start.
#[inline(always)]
fn edge_function<S: Lanes>(s: S, [a, b]: [Ints<S>; 2], [dx, dy]: [Ints<S>; 2]) -> Ints<S> {
    // The fill rule: a sample on the edge is inside only if it is a left edge or a top edge.
    let on_edge = (a.simd_gt(0) | (a.simd_eq(0) & b.simd_gt(0))).select(s.ints(0), s.ints(-1));
    let (pixels_x, pixels_y) = ((dx + 128) >> SUBPIXEL_BITS, (dy + 128) >> SUBPIXEL_BITS);
    let remainder = a * (dx - (pixels_x << SUBPIXEL_BITS)) + b * (dy - (pixels_y << SUBPIXEL_BITS)) + on_edge;
    let low_bits = a * pixels_x + b * pixels_y + (remainder >> SUBPIXEL_BITS);
    let rounded = a
        .to_float::<Floats<S>>()
        .mul_add(dx.to_float::<Floats<S>>(), b.to_float::<Floats<S>>() * dy.to_float::<Floats<S>>());
    let far = rounded.simd_lt(0.0).select(s.ints(-FAR), s.ints(FAR));
    rounded.abs().simd_lt(FAR as f32 * 256.0).select(low_bits, far)
}

/// The depth at the tile's corner, for the vector of triangles that starts at `lane`.
#[inline(always)]
pub(super) fn depth_at_corner<S: Lanes>(s: S, packet: &Packet, lane: usize, area: Area) -> Floats<S> {
    let mut depth: Floats<S> = s.load(&packet.depth[2][lane..]).bitcast();
    for axis in 0..2 {
        let offset = -packet.along(s, axis, lane)[0] + ((area.origin[axis] as i32) << SUBPIXEL_BITS);
        depth = (offset.to_float::<Floats<S>>() * (1.0 / 256.0))
            .mul_add(s.load(&packet.depth[axis][lane..]).bitcast::<Floats<S>>(), depth);
    }
    depth
}

/// The slopes of one triangle's depth, and its value `at_corner` of the tile.
#[inline(always)]
pub(super) fn depth_plane(packet: &Packet, lane: usize, at_corner: f32) -> [f32; 3] {
    [f32::from_bits(packet.depth[0][lane]), f32::from_bits(packet.depth[1][lane]), at_corner]
}

/// One triangle's edge functions in the pixels of a block, less their starts.
#[inline(always)]
pub(super) fn in_block<S: Lanes, const SAMPLES: usize>(
    s: S,
    edges: &Edges<SAMPLES>,
    lane: usize,
    block: u8,
) -> [i32x16<S>; 3] {
    let ([x, y], [a, b, c]) = (pixels_of(s, block), &edges.steps);
    [x * a[0][lane] + y * a[1][lane], x * b[0][lane] + y * b[1][lane], x * c[0][lane] + y * c[1][lane]]
}

/// One column of a packet.
pub(super) struct Triangle<const SAMPLES: usize> {
    starts: [[i32; 3]; SAMPLES],
    /// The depth's slopes, and its value at the tile's corner.
    pub(super) plane: [f32; 3],
}

impl<const SAMPLES: usize> Triangle<SAMPLES> {
    #[inline(always)]
    pub(super) fn of(packet: &Packet, edges: &Edges<SAMPLES>, lane: usize) -> Self {
        let mut starts = [[0; 3]; SAMPLES];
        for (own, [a, b, c]) in starts.iter_mut().zip(&edges.starts) {
            *own = [a[lane], b[lane], c[lane]];
        }
        Self { starts, plane: depth_plane(packet, lane, edges.depth[lane]) }
    }

    /// Negative in the pixels whose `sample` is outside, given the edge functions [in their block](in_block).
    #[inline(always)]
    pub(super) fn signs<S: Lanes>(&self, [a, b, c]: [i32x16<S>; 3], sample: usize) -> i32x16<S> {
        let starts = self.starts[sample];
        (a + starts[0]) | (b + starts[1]) | (c + starts[2])
    }
}
