//! Reads between the two stages of a fragment shader, for a whole batch at once.
//!
//! All footprints are found and prefetched before the first is filtered. Maps of one size that are read
//! at the same coordinates, as a material's usually are, share their footprints.

use tegula_device::Sampler;
use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch, prefetch, set_bits};

use super::anisotropy::Taps;
use super::filter::{Sum, share};
use super::footprint::{Footprint, Read, level_of_detail};
use super::{Layout, Texture};
use crate::{Resources, Row};

/// The texture that a staged read goes to.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "`texture` and `sampler` are binding indices")]
pub enum Source {
    /// An entry of the texture table.
    Table(u32),
    /// A bound texture.
    Bound { texture: usize, sampler: usize, layer: u32 },
}

/// One read of a shader, for each invocation of a batch.
pub struct StagedRead {
    source: Source,
    /// A bit for each vector that asked.
    requested: u64,
    /// u, v, and their derivatives along x and along y.
    coordinates: [Row; 6],
    footprints: Footprints,
    /// The filtered channels.
    pub results: [Row; 4],
}

struct Footprints {
    /// For the finer and the coarser level: two rows, then two fractions.
    levels: [[Row; 4]; 2],
    blend: Row,
    /// The weight of the present tap of an anisotropic read.
    weight: Row,
    /// A bit for each vector that takes the coarser level too.
    blended: u64,
}

impl StagedRead {
    pub(crate) const IDLE: Self = Self {
        source: Source::Table(0),
        requested: 0,
        coordinates: [Row::ZERO; _],
        footprints: Footprints {
            levels: [const { [Row::ZERO; 4] }; _],
            blend: Row::ZERO,
            weight: Row::ZERO,
            blended: 0,
        },
        results: [Row::ZERO; _],
    };

    /// Asks for the read of the vector that starts at invocation `at`.
    #[inline(always)]
    pub fn request<S: Lanes>(&mut self, s: S, at: usize, source: Source, coordinates: [Floats<S>; 6]) {
        self.source = source;
        self.requested |= 1 << (at / S::LANES % 64);
        for (row, coordinate) in self.coordinates.iter_mut().zip(coordinates) {
            row.store_floats(s, at, coordinate);
        }
    }

    #[inline(always)]
    fn asks_the_same<S: Lanes>(&self, s: S, other: &Self) -> bool {
        let mut difference = s.words(0);
        for at in set_bits(self.requested).map(|vector| vector * S::LANES) {
            for (ours, theirs) in self.coordinates.iter().zip(&other.coordinates) {
                difference |= ours.load(s, at) ^ theirs.load(s, at);
            }
        }
        self.requested == other.requested && difference.simd_eq(0).all_true()
    }

    #[inline(always)]
    fn asked<S: Lanes>(&self, s: S, vector: usize) -> ([Floats<S>; 2], [Floats<S>; 4]) {
        let (at, [u, v, ux, vx, uy, vy]) = (vector * S::LANES, &self.coordinates);
        let gradients = [ux.load_floats(s, at), vx.load_floats(s, at), uy.load_floats(s, at), vy.load_floats(s, at)];
        ([u.load_floats(s, at), v.load_floats(s, at)], gradients)
    }

    #[inline(always)]
    fn find_footprints<S: Lanes>(&mut self, s: S, layout: &Layout, sampler: Sampler) {
        self.footprints.blended = 0;
        for vector in set_bits(self.requested) {
            let (uv, gradients) = self.asked(s, vector);
            let read = Read::new(s, layout, sampler, uv, level_of_detail(s, layout, gradients));
            self.footprints.set(s, layout, vector, &read);
        }
    }

    /// Finds the footprints of one tap for these `vectors`, and returns those that have another.
    #[inline(always)]
    fn find_tap<S: Lanes>(&mut self, s: S, (layout, sampler): (&Layout, Sampler), tap: u16, vectors: u64) -> u64 {
        let mut unfinished = 0;
        self.footprints.blended = 0;
        for vector in set_bits(vectors) {
            let (uv, gradients) = self.asked(s, vector);
            let taps = Taps::new(s, layout, sampler, uv, gradients);
            let (read, weight) = taps.get(s, layout, sampler, tap);
            self.footprints.set(s, layout, vector, &read);
            self.footprints.weight.store_floats(s, vector * S::LANES, weight);
            unfinished |= u64::from(taps.reach(tap + 1)) << vector;
        }
        unfinished
    }
}

impl Footprints {
    #[inline(always)]
    fn set<S: Lanes>(&mut self, s: S, layout: &Layout, vector: usize, read: &Read<S>) {
        let at = vector * S::LANES;
        self.blend.store_floats(s, at, read.blend);
        self.blended |= (read.level_count() as u64 - 1) << vector;
        for coarser in 0..read.level_count() {
            let Footprint { rows, fractions } = read.footprint(s, layout, coarser);
            let [upper, lower, right, down] = &mut self.levels[coarser];
            upper.store(s, at, rows[0]);
            lower.store(s, at, rows[1]);
            right.store_floats(s, at, fractions[0]);
            down.store_floats(s, at, fractions[1]);
        }
    }

    #[inline(always)]
    fn levels_of(&self, vector: usize) -> &[[Row; 4]] {
        &self.levels[..1 + (self.blended >> vector & 1) as usize]
    }

    /// Neighbouring pixels read the same cache lines, so one of each lane's two rows is enough.
    #[inline(always)]
    fn prefetch<S: Lanes>(&self, texture: &Texture<'_>, requested: u64) {
        let shift = crate::texel::words(texture.format).ilog2();
        for vector in set_bits(requested) {
            for [upper, lower, ..] in self.levels_of(vector) {
                let (upper, lower) = (upper.sixteen(vector * S::LANES), lower.sixteen(vector * S::LANES));
                for lane in (0..S::LANES).step_by(2) {
                    prefetch(texture.words, (upper[lane] as usize) << shift);
                    prefetch(texture.words, (lower[lane + 1] as usize) << shift);
                }
            }
        }
    }

    #[inline(always)]
    fn filter<S: Lanes>(&self, s: S, texture: &Texture<'_>, vector: usize, channels: u8) -> [Floats<S>; 4] {
        let at = vector * S::LANES;
        let mut sum = Sum::new(s, channels);
        for (coarser, [upper, lower, right, down]) in self.levels_of(vector).iter().enumerate() {
            let rows = [upper.load(s, at), lower.load(s, at)];
            let footprint = Footprint { rows, fractions: [right.load_floats(s, at), down.load_floats(s, at)] };
            sum.add(s, texture, footprint, share(s, self.blend.load_floats(s, at), coarser));
        }
        sum.channels
    }
}

/// Does the reads that were requested, and forgets the requests. `channels` has an entry for each read.
pub(crate) fn read_staged(level: Level, resources: &Resources<'_>, reads: &mut [StagedRead; 16], channels: &[u8]) {
    dispatch!(level, s => read_staged_with(s, resources, reads, channels));
}

#[inline(always)]
fn read_staged_with<S: Lanes>(s: S, resources: &Resources<'_>, reads: &mut [StagedRead; 16], channels: &[u8]) {
    // For each read, the one whose footprints it uses.
    let mut leaders: [usize; 16] = std::array::from_fn(|site| site);
    let mut anisotropic = 0_u64;
    for site in 0..channels.len() {
        if reads[site].requested == 0 {
            continue;
        }
        let (texture, sampler) = layer_of(resources, reads[site].source);
        for earlier in 0..site {
            let (other, other_sampler, _) = resources.source(reads[earlier].source);
            if leaders[earlier] == earlier
                && reads[earlier].requested != 0
                && other_sampler == sampler
                && other.layout == texture.layout
                && reads[site].asks_the_same(s, &reads[earlier])
            {
                leaders[site] = earlier;
                break;
            }
        }
        if sampler.most_taps() > 1 {
            anisotropic |= 1 << site;
            continue;
        }
        if leaders[site] == site {
            reads[site].find_footprints(s, &texture.layout, sampler);
        }
        reads[leaders[site]].footprints.prefetch::<S>(&texture, reads[site].requested);
    }
    while let Some(leader) = set_bits(anisotropic).next() {
        let sites =
            set_bits(anisotropic).filter(|&site| leaders[site] == leader).fold(0, |sites, site| sites | 1 << site);
        s.enter(
            #[inline(always)]
            || read_taps(s, resources, reads, channels, sites),
        );
        anisotropic &= !sites;
    }
    for (site, &channels) in channels.iter().enumerate() {
        let (texture, _) = layer_of(resources, reads[site].source);
        for vector in set_bits(std::mem::take(&mut reads[site].requested)) {
            let filtered = reads[leaders[site]].footprints.filter(s, &texture, vector, channels);
            for (row, channel) in reads[site].results.iter_mut().zip(filtered) {
                row.store_floats(s, vector * S::LANES, channel);
            }
        }
    }
}

/// Does the anisotropic reads of `sites`, which share the first one's footprints, a tap at a time.
#[inline(always)]
fn read_taps<S: Lanes>(s: S, resources: &Resources<'_>, reads: &mut [StagedRead; 16], channels: &[u8], sites: u64) {
    let leader = sites.trailing_zeros() as usize;
    let (first, sampler, _) = resources.source(reads[leader].source);
    let (mut vectors, mut tap) = (reads[leader].requested, 0);
    while vectors != 0 {
        let unfinished = reads[leader].find_tap(s, (&first.layout, sampler), tap, vectors);
        // Later taps lie beside the first.
        for site in set_bits(if tap == 0 { sites } else { 0 }) {
            reads[leader].footprints.prefetch::<S>(&layer_of(resources, reads[site].source).0, vectors);
            reads[site].requested = 0;
        }
        for site in set_bits(sites) {
            let (texture, _) = layer_of(resources, reads[site].source);
            for vector in set_bits(vectors) {
                let (at, footprints) = (vector * S::LANES, &reads[leader].footprints);
                let weight = footprints.weight.load_floats(s, at);
                let filtered = footprints.filter(s, &texture, vector, channels[site]);
                for (row, channel) in reads[site].results.iter_mut().zip(filtered) {
                    let sum = if tap == 0 { s.floats(0.0) } else { row.load_floats(s, at) };
                    row.store_floats(s, at, channel.mul_add(weight, sum));
                }
            }
        }
        (vectors, tap) = (unfinished, tap + 1);
    }
}

/// The texture that a read goes to, with the layer that it names as its first.
#[inline(always)]
fn layer_of<'a>(resources: &Resources<'a>, source: Source) -> (Texture<'a>, Sampler) {
    let (texture, sampler, layer) = resources.source(source);
    let layer = layer.cast_signed().max(0).cast_unsigned().min(texture.layout.layers - 1);
    let skipped = (layer * texture.layout.layer_stride) as usize * crate::texel::words(texture.format);
    (Texture::new(&texture.words[skipped.min(texture.words.len())..], texture.format, texture.layout.clone()), sampler)
}
