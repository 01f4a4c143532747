//! Walks the blocks that triangles touch.

use std::ops::Range;

use tegula_simd::prelude::*;
use tegula_simd::{i32x16, set_bits};

use super::Fragment;
use super::depth::Target;
use super::edges::{DepthPlane, Edges, pixels_of_block};
use crate::geometry::{Batch, Screen};
use crate::tile::{BLOCKS, Tile};

pub(super) struct Scanner<'a> {
    tile: &'a Tile<'a>,
    screen: &'a Screen,
    target: Target<'a>,
    fragments: &'a mut [Fragment],
    count: usize,
    /// For each column of blocks and each row, the pixels that the scissor and viewport allow.
    allowed: [[u16; 16]; 2],
}

/// One triangle of a batch, set up for the tile.
struct Triangle<S: Lanes, const SAMPLES: usize> {
    number: u32,
    front: bool,
    /// For each edge, its steps per block along x and y.
    steps: [[i32; 2]; 3],
    /// For each edge, what it adds from a block's first pixel to each of the others.
    within_block: [i32x16<S>; 3],
    starts: [[i32; 3]; SAMPLES],
    depth: DepthPlane<S>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(
        tile: &'a Tile<'a>,
        screen: &'a Screen,
        target: Target<'a>,
        fragments: &'a mut [Fragment],
        count: usize,
    ) -> Self {
        let allowed = [(0, 0x1111, 1), (1, 0x000f, 4)].map(|(axis, line, shift): (usize, u16, usize)| {
            let [first, last] = screen.bounds[axis].map(|pixel| pixel - tile.area.origin[axis] as i32);
            if first <= 0 && last >= 63 {
                return [u16::MAX; 16];
            }
            std::array::from_fn(|block| {
                let inside = (0..4).filter(|offset| (first..=last).contains(&((4 * block + offset) as i32)));
                inside.fold(0, |pixels, offset| pixels | line << (shift * offset))
            })
        });
        Self { tile, screen, target, fragments, count, allowed }
    }

    /// The length of the list.
    pub(super) fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub(super) fn scan<S: Lanes, const SAMPLES: usize>(&mut self, s: S, entries: &mut Range<usize>) {
        let mut edges = Edges::<SAMPLES>::EMPTY;
        while self.count + 16 * BLOCKS < self.fragments.len()
            && let Some(index) = entries.next()
        {
            let entry = &self.tile.entries[index];
            let batch = self.tile.batch(entry);
            edges.set_up(s, batch, entry.lanes, self.screen, self.tile.area);
            for lane in set_bits(edges.touching) {
                let lane = lane % 16;
                let triangle = Triangle::new(s, &edges, batch, (16 * index + lane) as u32);
                let [left, right, top, bottom] = edges.blocks.each_ref().map(|row| row[lane] as u32 % 16);
                for row in top..bottom + 1 {
                    let columns = (2 << right) - (1 << left);
                    let columns = if right - left > 1 { columns & triangle.reached_columns(s, row) } else { columns };
                    for column in set_bits(columns) {
                        self.scan_block(s, &triangle, column as u8 % 16, row as u8);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn scan_block<S: Lanes, const SAMPLES: usize>(
        &mut self,
        s: S,
        triangle: &Triangle<S, SAMPLES>,
        column: u8,
        row: u8,
    ) {
        let (block, allowed) =
            (16 * row + column, self.allowed[0][usize::from(column)] & self.allowed[1][usize::from(row % 16)]);
        let mut samples = 0;
        for sample in 0..SAMPLES {
            let covered = triangle.covers(column, row, sample) & allowed;
            let depth = triangle.depth.at(block, SAMPLES, sample);
            let won = self.target.test(
                s,
                usize::from(block) * SAMPLES + sample,
                covered,
                depth,
                (triangle.number, triangle.front),
            );
            samples |= u64::from(won) << (16 * sample);
        }
        self.fragments[self.count] = Fragment { samples, triangle: triangle.number, block };
        self.count += usize::from(samples != 0);
    }
}

impl<S: Lanes, const SAMPLES: usize> Triangle<S, SAMPLES> {
    #[inline(always)]
    fn new(s: S, edges: &Edges<SAMPLES>, batch: &Batch, number: u32) -> Self {
        let (lane, [x, y]) = (number as usize % 16, pixels_of_block(s));
        let steps = edges.steps.each_ref().map(|[across, down]| [across[lane], down[lane]]);
        let mut within_block = [x; 3];
        for (sums, [across, down]) in within_block.iter_mut().zip(steps) {
            *sums = x * across + y * down;
        }
        Self {
            number,
            front: batch.primitive[lane] & Batch::FRONT != 0,
            steps: steps.map(|steps| steps.map(|step| 4 * step)),
            within_block,
            starts: edges.starts.each_ref().map(|starts| starts.each_ref().map(|row| row[lane])),
            depth: DepthPlane::new(s, batch, lane, edges.depth[lane]),
        }
    }

    /// A bit for each block of a row that no edge rules out.
    #[inline(always)]
    fn reached_columns(&self, s: S, row: u32) -> u64 {
        let columns = i32x16::load_array(s, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        let mut signs = i32x16::splat(s, 0);
        for (edge, [across, down]) in self.steps.into_iter().enumerate() {
            let largest_start = self.starts.iter().fold(i32::MIN, |largest, starts| largest.max(starts[edge]));
            signs |= columns * across + (largest_start + row as i32 * down + (across.max(0) + down.max(0)) / 4 * 3);
        }
        signs.simd_ge(0).to_bitmask()
    }

    /// The pixels of a block whose sample is inside.
    #[inline(always)]
    fn covers(&self, column: u8, row: u8, sample: usize) -> u16 {
        let first = |edge: usize| {
            self.starts[sample][edge] + i32::from(column) * self.steps[edge][0] + i32::from(row) * self.steps[edge][1]
        };
        let signs =
            (self.within_block[0] + first(0)) | (self.within_block[1] + first(1)) | (self.within_block[2] + first(2));
        signs.simd_ge(0).to_bitmask() as u16
    }
}
