//! Where the pixels of a block lie, and which blocks a packet's small triangles touch.

use tegula_simd::prelude::*;
use tegula_simd::{f32x16, i32x16, u32x16};

use super::edges::Edges;
use crate::prepare::Screen;
use crate::tile::{Area, BLOCKS, TILE};

/// 0 to 15: the lanes of a packet, or the columns or rows of a tile's blocks.
#[inline(always)]
pub(super) fn sixteen_numbers<S: Lanes>(s: S) -> i32x16<S> {
    i32x16::load_array(s, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
}

/// The x and y in the tile of each block's first pixel, as whole numbers and as floats.
static CORNERS: [([i32; 2], [f32; 2]); BLOCKS] = {
    let (mut corners, mut block) = ([([0; 2], [0.0; 2]); BLOCKS], 0);
    while block < BLOCKS {
        let (x, y) = (block as i32 % 16 * 4, block as i32 / 16 * 4);
        corners[block] = ([x, y], [x as f32, y as f32]);
        block += 1;
    }
    corners
};

/// The x and y in the tile of each pixel of a block.
#[inline(always)]
pub(super) fn pixels_of<S: Lanes>(s: S, block: u8) -> [i32x16<S>; 2] {
    let [x, y] = CORNERS[usize::from(block)].0;
    [(sixteen_numbers(s) & 3) + x, (sixteen_numbers(s) >> 2) + y]
}

/// The depth at these places in a block. `plane` is its slopes and its value at the tile's corner.
#[inline(always)]
pub(super) fn depth_at<S: Lanes>(s: S, block: u8, [x, y]: [f32x16<S>; 2], plane: [f32; 3]) -> i32x16<S> {
    let [left, top] = CORNERS[usize::from(block)].1;
    (x + left).mul_add(plane[0], (y + top).mul_add(plane[1], f32x16::splat(s, plane[2]))).bitcast()
}

/// The pixels of a tile that the scissor and the viewport allow.
#[derive(Clone, Copy)]
pub(super) struct Allowed {
    /// The first and the last along x and y, unless those are the tile's own.
    bounds: Option<[[i32; 2]; 2]>,
}

impl Allowed {
    pub(super) fn new(screen: &Screen, area: Area) -> Self {
        let bounds = [0, 1].map(|axis| screen.bounds[axis].map(|pixel| pixel - area.origin[axis] as i32));
        Self { bounds: bounds.iter().any(|&[first, last]| first > 0 || last < TILE as i32 - 1).then_some(bounds) }
    }

    /// `signs`, but negative in the pixels of a block that are not allowed.
    #[inline(always)]
    pub(super) fn restrict<S: Lanes>(self, s: S, block: u8, signs: i32x16<S>) -> i32x16<S> {
        let Some([[left, right], [top, bottom]]) = self.bounds else { return signs };
        let [x, y] = pixels_of(s, block);
        signs | (x - left) | (-x + right) | (y - top) | (-y + bottom)
    }
}

/// A triangle's lane times 256, plus a block that it may touch.
#[derive(Clone, Copy)]
pub(super) struct Visit(pub(super) u32);

impl Visit {
    #[inline(always)]
    pub(super) fn lane(self) -> usize {
        self.0 as usize >> 8 & 15
    }

    #[inline(always)]
    pub(super) fn block(self) -> u8 {
        self.0 as u8
    }
}

/// The first column and row of each triangle's blocks, and how many more it spans.
#[inline(always)]
fn spans<S: Lanes, const SAMPLES: usize>(s: S, edges: &Edges<SAMPLES>) -> [i32x16<S>; 4] {
    let [left, right, top, bottom] = &edges.blocks;
    let (left, top) = (i32x16::load_array_ref(s, left), i32x16::load_array_ref(s, top));
    [left, top, i32x16::load_array_ref(s, right) - left, i32x16::load_array_ref(s, bottom) - top]
}

/// The triangles that span more than 2 by 2 blocks.
#[inline(always)]
pub(super) fn large_triangles<S: Lanes, const SAMPLES: usize>(s: S, edges: &Edges<SAMPLES>) -> u64 {
    let [.., across, down] = spans(s, edges);
    edges.touching & (across | down).simd_gt(1).to_bitmask()
}

/// Lists the [`Visit`]s of the other triangles, in their order, and writes up to 64 words. Returns how many there are.
#[inline(always)]
pub(super) fn list_small<S: Lanes, const SAMPLES: usize>(s: S, edges: &Edges<SAMPLES>, visits: &mut [u32]) -> usize {
    let ([left, top, across, down], small) = (spans(s, edges), edges.touching & !large_triangles(s, edges));
    let (wide, tall) = (small & across.simd_eq(1).to_bitmask(), small & down.simd_eq(1).to_bitmask());
    // Four places for each triangle: its first block, the one to the right, and the two below.
    let taken = spread(small) | spread(wide) << 1 | spread(tall) << 2 | spread(wide & tall) << 3;
    let first: u32x16<S> = ((sixteen_numbers(s) << 8) + (top << 4) + left).bitcast();
    let ((a, b), (c, d)) = (first.interleave(first + 16), (first + 1).interleave(first + 17));
    let (((a, b), (c, d)), mut count) = ((a.interleave(c), b.interleave(d)), 0);
    for (quarter, places) in [a, b, c, d].into_iter().enumerate() {
        let taken = (taken >> (16 * quarter)) as u16;
        s.compress16(places, taken).store_slice(&mut visits[count..][..16]);
        count += taken.count_ones() as usize;
    }
    count
}

/// Puts three zeros before each of sixteen bits.
#[inline(always)]
fn spread(bits: u64) -> u64 {
    const BYTES: [u32; 256] = {
        let (mut table, mut index) = ([0; 256], 0);
        while index < 8 * 256 {
            table[index / 8] |= ((index as u32 / 8) >> (index % 8) & 1) << (index % 8 * 4);
            index += 1;
        }
        table
    };
    u64::from(BYTES[bits as usize % 256]) | u64::from(BYTES[(bits as usize >> 8) % 256]) << 32
}
