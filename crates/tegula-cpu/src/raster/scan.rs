//! Walks the blocks that triangles touch.
//!
//! For each packet, one loop lists the blocks and another tests them. Most triangles touch one or two,
//! and loops over each triangle's own would mispredict more often than they test.

use std::ops::Range;

use tegula_simd::prelude::*;
use tegula_simd::{prefetch, set_bits, u32x16};

use super::Fragment;
use super::blocks::{Allowed, Visit, depth_at, large_triangles, list_small, sixteen_numbers};
use super::depth::Target;
use super::edges::{Edges, Triangle, in_block};
use crate::geometry::{Packet, Tile};
use crate::prepare::Screen;
use crate::tile::{BLOCKS, Block};

/// The most blocks that a packet's triangles can touch.
pub(super) const MOST_VISITS: usize = 16 * BLOCKS;

/// Each is a [`Visit`]. There is room to write a vector past the last.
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
        let pattern = &tile.prepared.pattern;
        let (allowed, mut edges, mut count) = (Allowed::new(screen, tile.area), Edges::<SAMPLES>::EMPTY, 0);
        while let Some(room) = fragments[count..].first_chunk_mut::<MOST_VISITS>()
            && let Some(index) = entries.next()
        {
            // Another core may have binned it, and long ago.
            if let Some(later) = tile.entries.get(index + 2) {
                let words = tile.packet(later).words();
                (0..words.len()).step_by(16).for_each(|line| prefetch(words, line));
            }
            let (packet, mut added) = (tile.packet(&tile.entries[index]), 0);
            edges.bound(s, packet, tile.entries[index].lanes, screen, tile.area);
            edges.set_up(s, packet, tile.entries[index].lanes, pattern, tile.area);
            if let (Some(owners), 1) = (target.untested(), edges.touching.count_ones())
                && let lane = edges.touching.trailing_zeros() as usize % 16
                && edges.fills(lane)
            {
                count += fill::<S, SAMPLES>(s, allowed, (16 * index + lane) as u32, owners, room);
                continue;
            }
            let visit_count = list_blocks(s, &edges, visits);
            for &visit in &visits[..visit_count] {
                let (lane, block) = (Visit(visit).lane(), Visit(visit).block());
                let (triangle, front) = ((16 * index + lane) as u32, packet.primitive[lane] & Packet::FRONT != 0);
                let (shape, values, mut samples) =
                    (Triangle::of(packet, &edges, lane), in_block(s, &edges, lane, block), 0);
                for sample in 0..SAMPLES {
                    let signs = allowed.restrict(s, block, shape.signs(values, sample));
                    let depth = depth_at(s, block, pattern.in_block(s, [sample, SAMPLES]), shape.plane);
                    let won = target.test(s, usize::from(block) * SAMPLES + sample, signs, depth, (triangle, front));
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

/// Gives all that is allowed to one triangle, as in a full-screen pass. Returns the number of its fragments.
#[inline(always)]
fn fill<S: Lanes, const SAMPLES: usize>(
    s: S,
    allowed: Allowed,
    triangle: u32,
    owners: &mut [Block; 4 * BLOCKS],
    room: &mut [Fragment; MOST_VISITS],
) -> usize {
    let mut added = 0;
    for (block, owners) in (0..=u8::MAX).zip(owners.as_chunks_mut::<SAMPLES>().0) {
        let (pixels, mut samples) = (allowed.restrict(s, block, sixteen_numbers(s)).simd_ge(0), 0);
        for owners in owners {
            owners.write(s, pixels, u32x16::splat(s, triangle));
            samples = samples << 16 | pixels.to_bitmask();
        }
        room[added % MOST_VISITS] = Fragment { samples, triangle, block };
        added += usize::from(samples != 0);
    }
    added
}

/// Lists the blocks that each triangle may touch, and returns how many there are.
#[inline(always)]
fn list_blocks<S: Lanes, const SAMPLES: usize>(s: S, edges: &Edges<SAMPLES>, visits: &mut Visits) -> usize {
    if large_triangles(s, edges) == 0 {
        return list_small(s, edges, visits);
    }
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
