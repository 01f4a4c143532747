//! Walks the blocks that triangles touch.
//!
//! For each batch, one loop lists the blocks and another tests them. Most triangles touch one or two,
//! and loops over each triangle's own would mispredict more often than they test.

use std::ops::Range;

use tegula_simd::prelude::*;
use tegula_simd::{mask32x16, prefetch, set_bits, u32x16};

use super::Fragment;
use super::depth::Target;
use super::edges::{Edges, depth_at, pixels_of, sixteen_numbers};
use crate::geometry::{Batch, Screen, sample_position};
use crate::tile::{BLOCKS, Tile};

/// The most blocks that a batch's triangles can touch.
pub(super) const MOST_VISITS: usize = 16 * BLOCKS;

/// For each touch: the triangle's lane times 256, plus the block. There is room to write a vector past the last.
pub(super) type Visits = [u32; MOST_VISITS + 16];

pub(super) struct Scanner<'a> {
    pub(super) tile: &'a Tile<'a>,
    pub(super) screen: &'a Screen,
    pub(super) visits: &'a mut Visits,
    pub(super) fragments: &'a mut [Fragment],
}

impl Scanner<'_> {
    /// Takes entries off the front of `entries` while there is room. Returns the number of new fragments.
    #[inline(always)]
    pub(super) fn scan<S: Lanes, const SAMPLES: usize>(
        self,
        s: S,
        mut target: impl Target,
        entries: &mut Range<usize>,
    ) -> usize {
        let Self { tile, screen, visits, fragments } = self;
        let (allowed, mut edges, mut count) = (allowed_pixels(tile, screen), Edges::<SAMPLES>::EMPTY, 0);
        while let Some(room) = fragments[count..].first_chunk_mut::<MOST_VISITS>()
            && let Some(index) = entries.next()
        {
            // Another core may have binned it, and long ago.
            if let Some(later) = tile.entries.get(index + 2) {
                let words = tile.batch(later).words();
                (0..words.len()).step_by(16).for_each(|line| prefetch(words, line));
            }
            let (batch, mut added) = (tile.batch(&tile.entries[index]), 0);
            edges.bound(s, batch, tile.entries[index].lanes, screen, tile.area);
            edges.set_up(s, batch, tile.entries[index].lanes, tile.area);
            let visit_count = list_blocks(s, &edges, visits);
            for &visit in &visits[..visit_count] {
                let (lane, block) = (visit as usize >> 8 & 15, visit as u8);
                let (triangle, front) = ((16 * index + lane) as u32, batch.primitive[lane] & Batch::FRONT != 0);
                let pixels @ [x, y] = pixels_of(s, block);
                let [a, b, c] = &edges.steps;
                let (a, b, c) =
                    (x * a[0][lane] + y * a[1][lane], x * b[0][lane] + y * b[1][lane], x * c[0][lane] + y * c[1][lane]);
                let allowed = allowed[0][usize::from(block % 16)] & allowed[1][usize::from(block / 16)];
                let mut samples = 0;
                for (sample, starts) in edges.starts.iter().enumerate() {
                    let signs = (a + starts[0][lane]) | (b + starts[1][lane]) | (c + starts[2][lane]);
                    let covered = signs.simd_ge(0) & mask32x16::from_bitmask(s, allowed.into());
                    let depth = depth_at(s, pixels, sample_position(SAMPLES, sample), (batch, lane), edges.depth[lane]);
                    let won = target.test(s, usize::from(block) * SAMPLES + sample, covered, depth, (triangle, front));
                    samples |= u64::from(won) << (16 * sample);
                }
                room[added % MOST_VISITS] = Fragment { samples, triangle, block };
                added += usize::from(samples != 0);
            }
            count += added;
        }
        count
    }
}

/// For each column of blocks and each row, the pixels that the scissor and viewport allow.
fn allowed_pixels(tile: &Tile<'_>, screen: &Screen) -> [[u16; 16]; 2] {
    [(0, 0x1111, 1), (1, 0x000f, 4)].map(|(axis, line, shift): (usize, u16, usize)| {
        let [first, last] = screen.bounds[axis].map(|pixel| pixel - tile.area.origin[axis] as i32);
        if first <= 0 && last >= 63 {
            return [u16::MAX; 16];
        }
        std::array::from_fn(|block| {
            let inside = (0..4).filter(|offset| (first..=last).contains(&((4 * block + offset) as i32)));
            inside.fold(0, |pixels, offset| pixels | line << (shift * offset))
        })
    })
}

/// Lists the blocks that each triangle may touch, and returns how many there are.
#[inline(always)]
fn list_blocks<S: Lanes, const SAMPLES: usize>(s: S, edges: &Edges<SAMPLES>, visits: &mut Visits) -> usize {
    let columns = sixteen_numbers(s);
    let mut count = 0;
    for lane in set_bits(edges.touching).map(|lane| lane % 16) {
        let [left, right, top, bottom] = &edges.blocks;
        let (left, right, top, bottom) = (left[lane] as u32, right[lane] as u32, top[lane] as u32, bottom[lane] as u32);
        let (first, across, down) = ((lane as u32) << 8, right - left, bottom - top);
        if across | down <= 1 {
            let first = first + 16 * top + left;
            visits[count % MOST_VISITS..][..4].copy_from_slice(&[
                first,
                first + 16 - 15 * across,
                first + 16,
                first + 17,
            ]);
            count += 1 << (across + down);
            continue;
        }
        let (largest, steps) = edges.largest_in_blocks(s, lane);
        let within = (2 << right) - (1 << left);
        for row in top..bottom + 1 {
            let rows = row as i32;
            let signs =
                (largest[0] + rows * steps[0]) | (largest[1] + rows * steps[1]) | (largest[2] + rows * steps[2]);
            let reached = (signs.simd_ge(0).to_bitmask() & within) as u16;
            let blocks = columns.bitcast::<u32x16<S>>() + (first + 16 * row);
            s.compress16(blocks, reached).store_slice(&mut visits[count % MOST_VISITS..][..16]);
            count += reached.count_ones() as usize;
        }
    }
    count
}
