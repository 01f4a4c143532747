//! Does the reads that a batch asked for.
//!
//! Maps of one size that are read at the same coordinates, as a material's usually are, share their footprints. While
//! one map is filtered, the texels of the next are prefetched.

use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch, set_bits};

use super::footprints::Map;
use super::{Source, StagedReads};
use crate::texture::anisotropy::Taps;
use crate::texture::footprint::{Read, level_of_detail};
use crate::{Detail, Lookup, Resources, Row};

impl StagedReads {
    /// Does the reads that were requested, and forgets the requests. `channels` has an entry for each site.
    pub(crate) fn read(&mut self, level: Level, resources: &Resources<'_>, channels: &[u8]) {
        dispatch!(level, s => self.read_with(s, &Sites { resources, channels }));
        for site in 0..channels.len() {
            (self.requests[site].vectors, self.coordinates[site].vectors) = (0, 0);
        }
    }

    #[inline(always)]
    fn read_with<S: Lanes>(&mut self, s: S, sites: &Sites<'_, '_>) {
        let mut waiting =
            (0..sites.channels.len()).fold(0, |all, site| all | u64::from(self.requests[site].vectors != 0) << site);
        while let Some(leader) = set_bits(waiting).next() {
            let (texture, sampler, _) = sites.resources.source(self.requests[leader].source);
            let mut group = 1 << leader;
            for site in set_bits(waiting & !group) {
                group |= u64::from(self.have_one_footprint(s, sites, [leader, site])) << site;
            }
            waiting &= !group;
            if texture.has_bytes() && sampler.most_taps() == 1 {
                self.read_trilinear(s, sites, group);
            } else {
                s.enter(
                    #[inline(always)]
                    || {
                        if texture.has_bytes() {
                            self.read_taps(s, sites, group)
                        } else {
                            self.read_each(s, sites, leader)
                        }
                    },
                );
            }
        }
    }

    #[inline(always)]
    fn have_one_footprint<S: Lanes>(&self, s: S, sites: &Sites<'_, '_>, [a, b]: [usize; 2]) -> bool {
        let (a, b) = (&self.requests[a], &self.requests[b]);
        let ((first, sampler, _), (second, other_sampler, _)) =
            (sites.resources.source(a.source), sites.resources.source(b.source));
        (a.vectors, sampler) == (b.vectors, other_sampler)
            && (first.has_bytes() && second.has_bytes() && first.layout == second.layout)
            && (a.coordinates == b.coordinates
                || self.coordinates[a.coordinates].equal(s, &self.coordinates[b.coordinates], a.vectors))
    }

    /// The last texel at which a footprint lies within each map of a `group`.
    fn last_start(&self, sites: &Sites<'_, '_>, group: u64) -> u32 {
        let lengths = set_bits(group).map(|site| sites.map(site, self.requests[site].source).rows[1].len());
        lengths.fold(u32::MAX as usize, usize::min).saturating_sub(2) as u32
    }

    /// Reads a `group` of sites that share their footprints.
    #[inline(always)]
    fn read_trilinear<S: Lanes>(&mut self, s: S, sites: &Sites<'_, '_>, group: u64) {
        let leader = group.trailing_zeros() as usize;
        let request = self.requests[leader];
        let ((first, sampler, _), last) = (sites.resources.source(request.source), self.last_start(sites, group));
        let mut maps = set_bits(group).map(|site| sites.map(site, self.requests[site].source));
        let (footprints, layout, mut next) = (&mut self.footprints, &first.layout, maps.next());
        let (rows, mut previous) = (sites.map(leader, request.source).rows, None);
        // In a loop of their own, the long waits for several levels of detail overlap. They borrow a row of results.
        let (coordinates, [details, ..]) = (&self.coordinates[request.coordinates], &mut self.results[leader]);
        for vector in set_bits(request.vectors) {
            details.store_floats(s, vector * S::LANES, level_of_detail(s, layout, coordinates.of(s, vector).1));
        }
        for vector in set_bits(request.vectors) {
            let (uv, detail) = (coordinates.of(s, vector).0, details.load_floats(s, vector * S::LANES));
            footprints.set(s, (layout, last), vector, &Read::new(s, layout, sampler, uv, detail));
            // Its own are still on their way to memory.
            if let Some(previous) = previous.replace(vector) {
                footprints.prefetch::<S>(rows, previous);
            }
        }
        previous.into_iter().for_each(|last| footprints.prefetch::<S>(rows, last));
        for site in set_bits(group) {
            let Some(map) = std::mem::replace(&mut next, maps.next()) else { break };
            footprints.filter(s, (map, next), request.vectors, &mut self.results[site]);
        }
    }

    /// The same for anisotropic reads, a tap at a time.
    #[inline(always)]
    fn read_taps<S: Lanes>(&mut self, s: S, sites: &Sites<'_, '_>, group: u64) {
        let request = self.requests[group.trailing_zeros() as usize];
        let ((first, sampler, _), last) = (sites.resources.source(request.source), self.last_start(sites, group));
        let (footprints, layout, mut weights) = (&mut self.footprints, &first.layout, Row::ZERO);
        let (mut vectors, mut tap, mut filtered) = (request.vectors, 0, [Row::ZERO; 4]);
        while vectors != 0 {
            let mut unfinished = 0;
            for vector in set_bits(vectors) {
                let (uv, gradients) = self.coordinates[request.coordinates].of(s, vector);
                let taps = Taps::new(s, layout, sampler, uv, gradients);
                let (read, weight) = taps.get(s, layout, sampler, tap);
                footprints.set(s, (layout, last), vector, &read);
                weights.store_floats(s, vector * S::LANES, weight);
                unfinished |= u64::from(taps.reach(tap + 1)) << vector;
            }
            for site in set_bits(group) {
                let map = sites.map(site, self.requests[site].source);
                // Later taps lie beside the first.
                for vector in set_bits(if tap == 0 { vectors } else { 0 }) {
                    footprints.prefetch::<S>(map.rows, vector);
                }
                footprints.filter(s, (map, None), vectors, &mut filtered);
                for (sums, channel) in self.results[site].iter_mut().zip(&filtered) {
                    for at in set_bits(vectors).map(|vector| vector * S::LANES) {
                        let sum = if tap == 0 { s.floats(0.0) } else { sums.load_floats(s, at) };
                        sums.store_floats(s, at, channel.load_floats(s, at).mul_add(weights.load_floats(s, at), sum));
                    }
                }
            }
            (vectors, tap) = (unfinished, tap + 1);
        }
    }

    /// Reads a texture of a rarer format, a vector at a time.
    #[inline(always)]
    fn read_each<S: Lanes>(&mut self, s: S, sites: &Sites<'_, '_>, site: usize) {
        let request = self.requests[site];
        let (texture, sampler, layer) = sites.resources.source(request.source);
        for vector in set_bits(request.vectors) {
            let (uv, gradients) = self.coordinates[request.coordinates].of(s, vector);
            let mut lookup = Lookup::new::<S>(uv, Detail::Gradients(gradients), sites.channels[site]);
            for (row, channel) in
                self.results[site].iter_mut().zip(texture.sample(s, sampler, lookup.layer::<S>(s.words(layer))))
            {
                row.store_floats(s, vector * S::LANES, channel);
            }
        }
    }
}

/// What the sites of a shader read.
struct Sites<'a, 'b> {
    resources: &'a Resources<'b>,
    channels: &'a [u8],
}

impl<'b> Sites<'_, 'b> {
    #[inline(always)]
    fn map(&self, site: usize, source: Source) -> Map<'b> {
        let (texture, _, layer) = self.resources.source(source);
        let skipped =
            layer.cast_signed().max(0).cast_unsigned().min(texture.layout.layers - 1) * texture.layout.layer_stride;
        let [upper, lower] = texture.rows();
        let skipped = (skipped as usize).min(lower.len().saturating_sub(2));
        let channels = self.channels[site];
        Map { rows: [&upper[skipped..], &lower[skipped..]], channels, decodes: texture.decodes(channels) }
    }
}
