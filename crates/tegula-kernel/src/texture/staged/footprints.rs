//! The footprints of a batch's reads in textures of bytes, kept so that several maps can be filtered with them.

use tegula_simd::prelude::*;
use tegula_simd::{Starts, prefetch, set_bits};

use crate::Row;
use crate::texture::Layout;
use crate::texture::bytes::{self, ByteSum};
use crate::texture::footprint::{Footprint, Read};

pub(super) struct Footprints {
    /// For the finer and the coarser level, each vector's upper left texels.
    firsts: [[Starts; 64]; 2],
    /// For both levels, the weights of both rows.
    weights: [[Row; 2]; 2],
    /// A bit for each vector that takes the coarser level too.
    blended: u64,
}

/// One layer of a texture, and what is wanted of it.
#[derive(Clone, Copy)]
pub(super) struct Map<'a> {
    /// As [`Texture::rows`](crate::Texture::rows) gives them.
    pub(super) rows: [&'a [u32]; 2],
    pub(super) channels: u8,
    pub(super) decodes: bool,
}

impl Footprints {
    pub(super) const NONE: Self =
        Self { firsts: [[Starts::ZERO; _]; _], weights: [const { [Row::ZERO; 2] }; _], blended: 0 };

    /// No footprint starts after the texel `last`.
    #[inline(always)]
    pub(super) fn set<S: Lanes>(&mut self, s: S, (layout, last): (&Layout, u32), vector: usize, read: &Read<S>) {
        self.blended = self.blended & !(1 << vector) | (read.level_count() as u64 - 1) << vector;
        for coarser in 0..read.level_count() {
            let Footprint { first, fractions } = read.footprint(s, layout, coarser);
            self.firsts[coarser][vector] = Starts::new(s, first, last);
            for (row, weights) in
                self.weights[coarser].iter_mut().zip(bytes::weights(s, fractions, read.blend, coarser))
            {
                row.store(s, vector * S::LANES, weights);
            }
        }
    }

    #[inline(always)]
    fn is_blended(&self, vector: usize) -> bool {
        self.blended >> vector & 1 == 1
    }

    /// Neighbouring pixels read the same cache lines, so a few lanes stand for all. The coarser level has fewer lines.
    #[inline(always)]
    pub(super) fn prefetch<S: Lanes>(&self, [upper, lower]: [&[u32]; 2], vector: usize) {
        for (firsts, step) in self.firsts[..1 + usize::from(self.is_blended(vector))].iter().zip([4, 8.min(S::LANES)]) {
            for lanes in firsts[vector].lanes()[..S::LANES].chunks_exact(step) {
                prefetch(upper, lanes[0] as usize);
                prefetch(lower, lanes[step - 1] as usize);
            }
        }
    }

    /// Filters `map` for these `vectors`, and meanwhile prefetches the `next`.
    #[inline(always)]
    pub(super) fn filter<S: Lanes>(
        &self,
        s: S,
        (map, next): (Map<'_>, Option<Map<'_>>),
        vectors: u64,
        results: &mut [Row; 4],
    ) {
        if map.decodes {
            s.enter(
                #[inline(always)]
                || self.filter_as::<S, true>(s, (map, next), vectors, results),
            );
        } else {
            s.enter(
                #[inline(always)]
                || self.filter_as::<S, false>(s, (map, next), vectors, results),
            );
        }
    }

    #[inline(always)]
    fn filter_as<S: Lanes, const IS_SRGB: bool>(
        &self,
        s: S,
        (map, next): (Map<'_>, Option<Map<'_>>),
        vectors: u64,
        results: &mut [Row; 4],
    ) {
        for vector in set_bits(vectors) {
            if let Some(next) = next {
                self.prefetch::<S>(next.rows, vector);
            }
            let (at, mut sum) = (vector * S::LANES, ByteSum::<S, IS_SRGB>::new(s, map.channels));
            for coarser in 0..1 + usize::from(self.is_blended(vector)) {
                let [above, below] = &self.weights[coarser];
                sum.add(
                    s,
                    s.gather_pairs(map.rows, &self.firsts[coarser][vector]),
                    [above.load(s, at), below.load(s, at)],
                );
            }
            for (row, channel) in results.iter_mut().zip(sum.channels()) {
                row.store_floats(s, at, channel);
            }
        }
    }
}
