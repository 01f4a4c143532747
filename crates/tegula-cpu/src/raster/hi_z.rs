//! Hi-Z: the farthest depth in each part of a tile, behind which triangles need no scanning (Greene, Kass and Miller,
//! "Hierarchical Z-Buffer Visibility", 1993).
//!
//! A triangle is bounded by the rasterizer's own formula for depth, at a corner of its blocks. Rounding keeps that
//! formula monotonic, so the bound is exact and changes no sample. Depths compare as their bits do.

use tegula_simd::prelude::*;
use tegula_simd::{f32x16, i32x16, mask32x16, u32x16};

use super::depth::clamp;
use super::edges::Edges;
use crate::geometry::Packet;
use crate::tile::Block;

/// `GREATER` tells whether the greater of two depths is the nearer.
pub(super) struct HiZ<S: Lanes, const GREATER: bool> {
    /// For each row of blocks, a lane for each column.
    rows: [i32x16<S>; 16],
    /// For each cell of 4 by 4 blocks, row by row.
    cells: [u32; 16],
    tile: i32,
    /// 1 if a depth that equals the farthest shows, or else 0.
    slack: i32,
}

impl<S: Lanes, const GREATER: bool> HiZ<S, GREATER> {
    /// One that hides nothing that could pass.
    #[inline(always)]
    pub(super) fn open(s: S, wins_ties: bool) -> Self {
        let tile = if GREATER { 0 } else { i32::MAX };
        Self { rows: [i32x16::splat(s, tile); 16], cells: [tile.cast_unsigned(); 16], tile, slack: wins_ties.into() }
    }

    #[inline(always)]
    fn farther(a: i32x16<S>, b: i32x16<S>) -> i32x16<S> {
        if GREATER { a.min(b) } else { a.max(b) }
    }

    /// The farthest of every four neighbouring lanes of the four vectors, in their order.
    #[inline(always)]
    fn of_fours([a, b, c, d]: [i32x16<S>; 4]) -> i32x16<S> {
        let ((a, b), (c, d)) = (a.deinterleave(b), c.deinterleave(d));
        let (even, odd) = Self::farther(a, b).deinterleave(Self::farther(c, d));
        Self::farther(even, odd)
    }

    /// Looks at the tile's depths anew.
    #[inline(always)]
    pub(super) fn update<const SAMPLES: usize>(&mut self, s: S, depths: &[[Block; SAMPLES]; 256]) {
        for (row, blocks) in self.rows.iter_mut().zip(depths.as_chunks::<16>().0) {
            let mut quarters = [*row; 4];
            for (quarter, blocks) in quarters.iter_mut().zip(blocks.as_chunks::<4>().0) {
                let mut pixels = [*quarter; 4];
                for (pixels, samples) in pixels.iter_mut().zip(blocks) {
                    *pixels = samples[0].load(s).bitcast();
                    for sample in &samples[1..] {
                        *pixels = Self::farther(*pixels, sample.load(s).bitcast());
                    }
                }
                *quarter = Self::of_fours(pixels);
            }
            *row = Self::of_fours(quarters);
        }
        let mut bands = [self.rows[0]; 4];
        for (band, &[a, b, c, d]) in bands.iter_mut().zip(self.rows.as_chunks::<4>().0) {
            *band = Self::farther(Self::farther(a, b), Self::farther(c, d));
        }
        let cells = Self::of_fours(bands);
        cells.bitcast::<u32x16<S>>().store_array(&mut self.cells);
        self.tile = if GREATER { cells.reduce_min() } else { cells.reduce_max() };
    }

    /// Whether a plane with this slope is nearest at the end of a range, not at its start.
    #[inline(always)]
    pub(super) fn nears(slope: f32) -> bool {
        (slope > 0.0) == GREATER
    }

    #[inline(always)]
    fn shows(&self, s: S, depth: f32x16<S>, farthest: i32x16<S>) -> mask32x16<S> {
        let depth = clamp(s, depth.bitcast());
        if GREATER { (depth + self.slack).simd_gt(farthest) } else { (depth - self.slack).simd_lt(farthest) }
    }

    /// The blocks of a row in which anything at these `nearest` depths may show.
    #[inline(always)]
    pub(super) fn blocks_showing(&self, s: S, row: usize, nearest: f32x16<S>) -> u64 {
        self.shows(s, nearest, self.rows[row % 16]).to_bitmask()
    }

    /// The triangles of a packet that may show, given their bounds in `edges`.
    #[inline(always)]
    pub(super) fn triangles_showing<const SAMPLES: usize>(&self, s: S, packet: &Packet, edges: &Edges<SAMPLES>) -> u16 {
        let (mut nearest, mut cells) = (f32x16::load_array_ref(s, &edges.depth), [[i32x16::splat(s, 0); 2]; 2]);
        for axis in [1, 0] {
            let (first, last) = (
                i32x16::load_array_ref(s, &edges.blocks[2 * axis]),
                i32x16::load_array_ref(s, &edges.blocks[2 * axis + 1]),
            );
            let slope: f32x16<S> = Block(packet.depth[axis]).load(s).bitcast();
            let nears = if GREATER { slope.simd_gt(0.0) } else { slope.simd_le(0.0) };
            nearest = (nears.select(last + 1, first) << 2).to_float::<f32x16<S>>().mul_add(slope, nearest);
            cells[axis] = [first >> 2, last >> 2];
        }
        let [[left, right], [top, bottom]] = cells;
        let upper = Self::farther(self.of_cells(s, (top << 2) + left), self.of_cells(s, (top << 2) + right));
        let lower = Self::farther(self.of_cells(s, (bottom << 2) + left), self.of_cells(s, (bottom << 2) + right));
        let is_within_four = ((right - left) | (bottom - top)).simd_le(1);
        let farthest = is_within_four.select(Self::farther(upper, lower), i32x16::splat(s, self.tile));
        self.shows(s, nearest, farthest).to_bitmask() as u16
    }

    #[inline(always)]
    fn of_cells(&self, s: S, cells: i32x16<S>) -> i32x16<S> {
        let mut words = Block::ZERO;
        cells.bitcast::<u32x16<S>>().store_array(&mut words.0);
        for lanes in words.0.chunks_exact_mut(S::LANES) {
            let farthest = s.look_up(&self.cells, s.load(lanes));
            s.store(lanes, farthest);
        }
        words.load(s).bitcast()
    }
}
