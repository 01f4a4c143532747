//! Draws that only leave the nearest depth, as those of shadow maps and prepasses do, or that and an id.
//!
//! They need no fragments and no owners, and among triangles with one id their order is of no account. So near packets go
//! first, and [`HiZ`] drops what those hide. Each depth and id has the bits that the general rasterizer would give it.

use std::ops::Range;

use tegula_simd::prelude::*;
use tegula_simd::{dispatch, f32x16, i32x16, prefetch, set_bits, u32x16};

use super::blocks::{Allowed, Visit, depth_at, large_triangles, list_small, pixels_of, sixteen_numbers};
use super::depth::keep_nearest;
use super::edges::{Edges, Triangle, in_block};
use super::hi_z::HiZ;
use crate::geometry::{Entry, Packet, Tile};
use crate::prepare::{Nearer, Pattern, Screen};
use crate::tile::{Attachment, BLOCKS, Block};

/// Blocks that are drawn before the Hi-Z buffer is updated. An update costs about as much as sixty.
const BLOCKS_PER_UPDATE: usize = 256;

/// Blocks of one large triangle, or of a packet's small ones, and room to write a vector past the last.
type Visits = [u32; BLOCKS + 16];

#[derive(Default)]
pub(super) struct Scratch {
    /// Each entry's number, under a key that puts the nearest first.
    order: Vec<u64>,
}

/// The one word that each entry leaves where it is the nearest, in a target with one sample.
pub(super) struct Texels<'a> {
    pub(super) of_entries: &'a [u32],
    pub(super) target: &'a mut Attachment,
    pub(super) wins_ties: bool,
}

impl Scratch {
    /// Draws `entries`, which have one state and one viewport.
    pub(super) fn draw(
        &mut self,
        (tile, screen): (&Tile<'_>, &Screen),
        entries: Range<usize>,
        nearer: Nearer,
        depth: &mut Attachment,
        texels: Option<Texels<'_>>,
    ) {
        let (flip, all) = (if nearer == Nearer::Greater { u16::MAX } else { 0 }, &tile.entries[entries]);
        self.order.clear();
        self.order.extend(all.iter().zip(0..).map(|(entry, index)| u64::from(entry.rough_depth ^ flip) << 32 | index));
        match &texels {
            None => self.order.sort_unstable(),
            // Ties between different texels go by the order of drawing.
            Some(texels) => {
                let mut rest = &mut self.order[..];
                for alike in texels.of_entries.chunk_by(u32::eq) {
                    rest.split_off_mut(..alike.len()).unwrap_or_default().sort_unstable();
                }
            }
        }
        let (level, work) = (tile.prepared.level, Work { tile, entries: all, screen, order: &self.order });
        match (nearer, depth.samples, texels.is_some()) {
            (Nearer::Greater, _, true) => dispatch!(level, s => work.draw::<_, 1, true, true>(s, depth, texels)),
            (Nearer::Greater, 1, _) => dispatch!(level, s => work.draw::<_, 1, true, false>(s, depth, None)),
            (Nearer::Greater, ..) => dispatch!(level, s => work.draw::<_, 4, true, false>(s, depth, None)),
            (Nearer::Less, _, true) => dispatch!(level, s => work.draw::<_, 1, false, true>(s, depth, texels)),
            (Nearer::Less, 1, _) => dispatch!(level, s => work.draw::<_, 1, false, false>(s, depth, None)),
            (Nearer::Less, ..) => dispatch!(level, s => work.draw::<_, 4, false, false>(s, depth, None)),
        }
    }
}

struct Work<'a> {
    tile: &'a Tile<'a>,
    entries: &'a [Entry],
    screen: &'a Screen,
    order: &'a [u64],
}

impl Work<'_> {
    #[inline(always)]
    fn draw<S: Lanes, const SAMPLES: usize, const GREATER: bool, const HAS_TEXELS: bool>(
        &self,
        s: S,
        depth: &mut Attachment,
        texels: Option<Texels<'_>>,
    ) {
        let (of_entries, blocks, wins_ties) = match texels {
            Some(Texels { of_entries, target, wins_ties }) => (of_entries, target.blocks_mut(), wins_ties),
            None => Default::default(),
        };
        if HAS_TEXELS && blocks.len() < BLOCKS {
            return;
        }
        // What an earlier draw left may hide something from the start.
        let mut drawn = if depth.solid.is_none() && self.order.len() > 4 { BLOCKS_PER_UPDATE } else { 0 };
        let Some(depths) = depth.blocks_mut().as_chunks_mut().0.first_chunk_mut() else { return };
        let (tile, mut edges, mut visits) = (self.tile, Edges::<SAMPLES>::EMPTY, [0; _]);
        let mut target = Target::<S, SAMPLES, GREATER, HAS_TEXELS> {
            depths,
            texels: blocks,
            texel: 0,
            strictness: (!wins_ties).into(),
            allowed: Allowed::new(self.screen, tile.area),
            pattern: &tile.prepared.pattern,
            hi_z: HiZ::open(s, wins_ties),
        };
        for (place, &key) in self.order.iter().enumerate() {
            if let Some(&later) = self.order.get(place + 3) {
                let words = tile.packet(&self.entries[later as u32 as usize]).shape_words();
                (0..words.len()).step_by(16).for_each(|line| prefetch(words, line));
            }
            if drawn >= BLOCKS_PER_UPDATE {
                target.hi_z.update(s, target.depths);
                drawn = 0;
            }
            let entry = &self.entries[key as u32 as usize];
            if HAS_TEXELS {
                target.texel = of_entries[key as u32 as usize];
            }
            let packet = tile.packet(entry);
            edges.bound(s, packet, entry.lanes, self.screen, tile.area);
            let lanes = entry.lanes & target.hi_z.triangles_showing(s, packet, &edges);
            if lanes == 0 {
                continue;
            }
            edges.set_up(s, packet, lanes, target.pattern, tile.area);
            let count = list_small(s, &edges, &mut visits);
            target.draw_small(s, (packet, &edges), &visits[..count]);
            drawn += count;
            for lane in set_bits(large_triangles(s, &edges)) {
                drawn += target.draw_large(s, (packet, &edges), lane % 16, &mut visits);
            }
        }
    }
}

struct Target<'a, S: Lanes, const SAMPLES: usize, const GREATER: bool, const HAS_TEXELS: bool> {
    depths: &'a mut [[Block; SAMPLES]; BLOCKS],
    texels: &'a mut [Block],
    /// That of the present entry.
    texel: u32,
    strictness: i32,
    allowed: Allowed,
    pattern: &'a Pattern,
    hi_z: HiZ<S, GREATER>,
}

impl<S: Lanes, const SAMPLES: usize, const GREATER: bool, const HAS_TEXELS: bool>
    Target<'_, S, SAMPLES, GREATER, HAS_TEXELS>
{
    #[inline(always)]
    fn draw_small(&mut self, s: S, (packet, edges): (&Packet, &Edges<SAMPLES>), visits: &[u32]) {
        for &visit in visits {
            let (lane, block) = (Visit(visit).lane(), Visit(visit).block());
            self.draw_block(s, block, in_block(s, edges, lane, block), &Triangle::of(packet, edges, lane));
        }
    }

    /// Returns the number of blocks that it drew.
    #[inline(always)]
    fn draw_large(
        &mut self,
        s: S,
        (packet, edges): (&Packet, &Edges<SAMPLES>),
        lane: usize,
        visits: &mut Visits,
    ) -> usize {
        let (triangle, numbers) = (Triangle::of(packet, edges, lane), sixteen_numbers(s));
        let ([across, down, at_corner], [left, right, top, bottom]) = (triangle.plane, &edges.blocks);
        let ends = [HiZ::<S, GREATER>::nears(across), HiZ::<S, GREATER>::nears(down)].map(i32::from);
        let nearest_x: f32x16<S> = ((numbers + ends[0]) << 2).to_float();
        let ((largest, steps), within) = (edges.largest_in_blocks(s, lane), (2 << right[lane]) - (1 << left[lane]));
        let mut count = 0;
        for row in top[lane]..bottom[lane] + 1 {
            let signs = (largest[0] + row * steps[0]) | (largest[1] + row * steps[1]) | (largest[2] + row * steps[2]);
            let in_row = f32x16::splat(s, (4 * (row + ends[1])) as f32).mul_add(down, f32x16::splat(s, at_corner));
            let showing = self.hi_z.blocks_showing(s, row as usize, nearest_x.mul_add(across, in_row));
            let reached = (signs.simd_ge(0).to_bitmask() & within & showing) as u16;
            s.compress16((numbers + 16 * row).bitcast(), reached).store_slice(&mut visits[count % BLOCKS..][..16]);
            count += reached.count_ones() as usize;
        }

        // Each edge over the first block, and what it gains in each column and row of blocks.
        let ([x, y], mut first, mut gains) = (pixels_of(s, 0), [numbers; 3], [[[0; 16]; 2]; 3]);
        for (edge, [across, down]) in edges.steps.iter().enumerate() {
            first[edge] = x * across[lane] + y * down[lane];
            (numbers * (4 * across[lane])).store_array(&mut gains[edge][0]);
            (numbers * (4 * down[lane])).store_array(&mut gains[edge][1]);
        }
        for &block in &visits[..count] {
            let (column, row, [a, b, c]) = (block as usize % 16, block as usize / 16 % 16, &gains);
            let values = [
                first[0] + a[0][column] + a[1][row],
                first[1] + b[0][column] + b[1][row],
                first[2] + c[0][column] + c[1][row],
            ];
            self.draw_block(s, block as u8, values, &triangle);
        }
        count
    }

    /// `values` are the edge functions in the block's pixels, less their starts.
    #[inline(always)]
    fn draw_block(&mut self, s: S, block: u8, values: [i32x16<S>; 3], triangle: &Triangle<SAMPLES>) {
        for (sample, stored) in self.depths[usize::from(block)].iter_mut().enumerate() {
            let signs = self.allowed.restrict(s, block, triangle.signs(values, sample));
            let depth = depth_at(s, block, self.pattern.in_block(s, [sample, SAMPLES]), triangle.plane);
            let won = keep_nearest::<S, GREATER>(s, stored, depth, signs, self.strictness);
            if HAS_TEXELS {
                self.texels[usize::from(block)].write(s, won, u32x16::splat(s, self.texel));
            }
        }
    }
}
