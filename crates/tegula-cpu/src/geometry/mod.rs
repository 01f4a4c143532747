//! From draws to lists of triangles per tile.
//!
//! Draws are cut into chunks, and each thread takes chunks from start to end: the vertex shader
//! or its position slice, culling a vector of triangles at a time, clipping the rare ones that need it, and binning.

mod binned;
mod bins;
mod clip;
mod cull;
mod jobs;
mod kept;
mod small_triangles;
mod vertices;

use std::ops::Range;

use tegula_kernel::View;
use tegula_simd::prelude::*;
use tegula_simd::{dispatch, prefetch, set_bits};

pub(crate) use binned::Tile;
pub(crate) use bins::{Entry, Packet};
pub(crate) use jobs::{Chunk, Jobs};
pub(crate) use kept::{Kept, Record};
pub(crate) use vertices::MOST_VIEWS;

use crate::prepare::{PreparedPass, State};
use crate::tally::Tally;
use crate::tile::Grid;
use bins::{Bins, Destination};
use cull::{Survivors, Triangles};
use vertices::Vertices;

/// What one thread needs to bin triangles, and what it has binned.
pub(crate) struct Binner {
    vertices: Vertices,
    survivors: Box<Survivors>,
    bins: Bins,
}

impl Binner {
    pub(crate) fn new() -> Self {
        Self { vertices: Vertices::new(), survivors: Survivors::new(), bins: Bins::default() }
    }

    pub(crate) fn reset(&mut self, grid: Grid) {
        self.bins.reset(grid);
        self.vertices.kept.reset();
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bins.bytes() + self.vertices.kept.bytes()
    }

    pub(crate) fn kept(&self) -> &Kept {
        &self.vertices.kept
    }

    pub(crate) fn tally(&mut self) -> &mut Tally {
        &mut self.vertices.tally
    }

    /// What this thread, the one with number `binner`, put into a tile.
    pub(crate) fn entries(&self, tile: usize, binner: usize) -> impl Iterator<Item = Entry> {
        self.bins.entries(tile).iter().map(move |&entry| Entry { binner: binner as u16, ..entry })
    }

    pub(crate) fn entry_count(&self, tile: usize) -> usize {
        self.bins.entries(tile).len()
    }

    #[inline(always)]
    pub(crate) fn packet(&self, entry: &Entry) -> &Packet {
        self.bins.packet(entry)
    }

    pub(crate) fn bin(&mut self, prepared: &PreparedPass<'_>, chunks: &[Chunk], job: Range<usize>) {
        dispatch!(prepared.level, s => self.bin_with(s, prepared, chunks, job));
    }

    #[inline(always)]
    fn bin_with<S: Lanes>(&mut self, s: S, prepared: &PreparedPass<'_>, chunks: &[Chunk], job: Range<usize>) {
        for number in job {
            // The next chunk is the next job's if this one ends, and then it may be this thread's too.
            let upcoming = chunks
                .get(number + 1)
                .map_or(&[][..], |next| prepared.states[next.state].indices.words_from(next.first_element));
            let (chunk, state) = (&chunks[number], &prepared.states[chunks[number].state]);
            let routes = self.vertices.routes(s, state, chunk);
            let mut first = 0;
            while first < chunk.triangles {
                // Consecutive triangles that go to the same layer and viewport.
                let alike = routes.as_ref().and_then(|routes| routes[first as usize..].chunk_by(|a, b| a == b).next());
                let (route, count) = alike.map_or(([0; 2], chunk.triangles), |alike| (alike[0], alike.len() as u32));
                let part = chunk.part(first..first + count);
                first += count;
                self.vertices.fetch(s, state, &part);
                for to in find_destinations(prepared, state, number as u32, route) {
                    if self.vertices.project(s, state, &to) {
                        self.bin_view(s, &part, &to, upcoming);
                    }
                }
            }
        }
    }

    /// Meanwhile it prefetches the `upcoming` indices.
    #[inline(always)]
    fn bin_view<S: Lanes>(&mut self, s: S, chunk: &Chunk, to: &Destination<'_>, upcoming: &[u32]) {
        for first in (0..chunk.triangles as usize).step_by(S::LANES) {
            (0..3 * S::LANES).step_by(16).for_each(|word| prefetch(upcoming, 3 * first + word));
            let triangles = self.vertices.triangles(s, chunk, to, first);
            let (whole, crossing) = triangles.classify(s, chunk.triangles as usize - first);
            if crossing == 0 {
                self.survivors.add(s, to, &triangles, whole);
            } else {
                s.enter(
                    #[inline(always)]
                    || self.add_with_clipping(s, chunk, to, first),
                );
            }
            if self.survivors.is_nearly_full() {
                self.survivors.drain(s, to, &mut self.bins);
            }
        }
        self.survivors.drain_all(s, to, &mut self.bins);
    }

    /// The parts of a clipped triangle take its place in the order of the others.
    #[inline(always)]
    fn add_with_clipping<S: Lanes>(&mut self, s: S, chunk: &Chunk, to: &Destination<'_>, first: usize) {
        let triangles = self.vertices.triangles(s, chunk, to, first);
        let (mut whole, crossing) = triangles.classify(s, chunk.triangles as usize - first);
        for lane in set_bits(crossing) {
            self.survivors.add(s, to, &triangles, whole & ((1 << lane) - 1));
            whole &= u64::MAX << lane;
            let corners = self.vertices.clip_positions(first + lane);
            let (polygon, slopes) = (clip::clip(corners, to.screen), clip::depth_slopes(corners));
            for part in 1..polygon.len().saturating_sub(1) {
                let part = Triangles::part_of(
                    s,
                    &triangles,
                    to.screen,
                    [polygon[0], polygon[part], polygon[part + 1]],
                    slopes,
                );
                self.survivors.add(s, to, &part, 1 << lane);
            }
        }
        self.survivors.add(s, to, &triangles, whole);
    }
}

/// The views of a chunk whose layer and viewport exist, given those that its shader chose.
fn find_destinations<'a>(
    prepared: &PreparedPass<'_>,
    state: &'a State<'_>,
    chunk: u32,
    [layer, viewport]: [u32; 2],
) -> impl Iterator<Item = Destination<'a>> {
    let (layers, count) = (prepared.layers, state.views.len() as u32);
    (0..).zip(state.views).filter_map(move |(id, mapping)| {
        let layer = layer.checked_add(mapping.layer).filter(|&layer| layer < layers)?;
        let viewport = viewport.checked_add(mapping.viewport)?;
        Some(Destination {
            screen: state.screens.get(viewport as usize)?,
            chunk,
            record: state.record,
            is_depth_only: state.depth_only.is_some(),
            view: View { id, count, layer, viewport },
        })
    })
}
