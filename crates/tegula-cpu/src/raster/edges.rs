//! A batch's edge functions and depth planes within one tile (Pineda, 1988).
//!
//! An edge function is exact in 64 bits. But only its sign matters, and between pixels it changes by
//! multiples of 256; so it can be divided by 256, rounding down, and clamped. Then 32 bits hold it over
//! a whole tile, and no crack or double hit can come of rounding.

use tegula_simd::prelude::*;
use tegula_simd::{f32x16, i32x16};

use crate::geometry::{Batch, SUBPIXEL_BITS, Screen, sample_position};
use crate::tile::{Area, Block, TILE};

/// Beyond this an edge function keeps its sign over the whole tile.
const FAR: i32 = 1 << 30;

/// A column for each triangle of a batch.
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
    pub(super) fn bound<S: Lanes>(&mut self, s: S, batch: &Batch, lanes: u16, screen: &Screen, area: Area) {
        for lane in vectors_of::<S>(lanes) {
            for (axis, origin) in [area.origin[0] as i32, area.origin[1] as i32].into_iter().enumerate() {
                let [first, last] = screen.pixel_range(s, axis, batch.along(s, axis, lane));
                ((first - origin).max(0) >> 2).store_slice(&mut self.blocks[2 * axis][lane..][..S::LANES]);
                ((last - origin).min(TILE as i32 - 1) >> 2)
                    .store_slice(&mut self.blocks[2 * axis + 1][lane..][..S::LANES]);
            }
            depth_at_corner(s, batch, lane, area).store_slice(&mut self.depth[lane..][..S::LANES]);
        }
    }

    /// Finds the edge functions of these `lanes`, and which of them reach into the tile.
    #[inline(always)]
    pub(super) fn set_up<S: Lanes>(&mut self, s: S, batch: &Batch, lanes: u16, area: Area) {
        let origin = [area.origin[0] as i32, area.origin[1] as i32];
        self.touching = 0;
        for lane in vectors_of::<S>(lanes) {
            let (x, y, mut misses) = (batch.along(s, 0, lane), batch.along(s, 1, lane), s.ints(0));
            for (from, to) in [(0, 1), (1, 2), (2, 0)] {
                let steps = [y[from] - y[to], x[to] - x[from]];
                steps[0].store_slice(&mut self.steps[from][0][lane..][..S::LANES]);
                steps[1].store_slice(&mut self.steps[from][1][lane..][..S::LANES]);
                let mut largest = s.ints(-FAR);
                for sample in 0..SAMPLES {
                    let [across, down] = sample_position(SAMPLES, sample);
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

/// 0 to 15: the lanes of a batch, or the columns or rows of a tile's blocks.
#[inline(always)]
pub(super) fn sixteen_numbers<S: Lanes>(s: S) -> i32x16<S> {
    i32x16::load_array(s, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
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
pub(super) fn depth_at_corner<S: Lanes>(s: S, batch: &Batch, lane: usize, area: Area) -> Floats<S> {
    let mut depth: Floats<S> = s.load(&batch.depth[2][lane..]).bitcast();
    for axis in 0..2 {
        let offset = -batch.along(s, axis, lane)[0] + ((area.origin[axis] as i32) << SUBPIXEL_BITS);
        depth = (offset.to_float::<Floats<S>>() * (1.0 / 256.0))
            .mul_add(s.load(&batch.depth[axis][lane..]).bitcast::<Floats<S>>(), depth);
    }
    depth
}

/// The x of each lane for each column of blocks, and its y for each row.
static PIXELS: [[Block; 16]; 2] = {
    let mut tables = [[Block::ZERO; 16]; 2];
    let mut index = 0;
    while index < 256 {
        let (block, lane) = (index / 16, index % 16);
        tables[0][block].0[lane] = (4 * block + lane % 4) as u32;
        tables[1][block].0[lane] = (4 * block + lane / 4) as u32;
        index += 1;
    }
    tables
};

/// The x and y in the tile of each pixel of a block.
#[inline(always)]
pub(super) fn pixels_of<S: Lanes>(s: S, block: u8) -> [i32x16<S>; 2] {
    [PIXELS[0][usize::from(block % 16)].load(s).bitcast(), PIXELS[1][usize::from(block / 16)].load(s).bitcast()]
}

/// The depth of one sample of these pixels, on the plane of a batch's triangle.
#[inline(always)]
pub(super) fn depth_at<S: Lanes>(
    s: S,
    [x, y]: [i32x16<S>; 2],
    sample: [i32; 2],
    (batch, lane): (&Batch, usize),
    at_corner: f32,
) -> f32x16<S> {
    let (x, y) =
        (x.to_float::<f32x16<S>>() + sample[0] as f32 / 256.0, y.to_float::<f32x16<S>>() + sample[1] as f32 / 256.0);
    let slopes = [f32::from_bits(batch.depth[0][lane]), f32::from_bits(batch.depth[1][lane])];
    x.mul_add(slopes[0], y.mul_add(slopes[1], f32x16::splat(s, at_corner)))
}
