//! From draws to lists of triangles per tile.
//!
//! Draws are cut into pieces, and each thread takes pieces from start to end: the position slice of
//! the vertex shader, culling a vector of triangles at a time, clipping the rare ones that need it, and binning.

mod bins;
mod clip;
mod cull;
mod jobs;
mod screen;
mod vertices;

use std::ops::Range;

use tegula_simd::dispatch;
use tegula_simd::prelude::*;

pub(crate) use bins::{Batch, Entry};

pub(crate) use jobs::{Jobs, Piece};
pub(crate) use screen::{LARGEST_TARGET, SUBPIXEL_BITS, Screen};
pub(crate) use vertices::Indices;

use crate::render::{Plan, State};
use crate::tile::Grid;
use bins::Bins;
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
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bins.bytes()
    }

    pub(crate) fn take_vertex_count(&mut self) -> u64 {
        std::mem::take(&mut self.vertices.fetched)
    }

    /// What this thread, the one with number `binner`, put into a tile.
    pub(crate) fn entries(&self, tile: usize, binner: usize) -> impl Iterator<Item = Entry> {
        self.bins.entries(tile).iter().map(move |&entry| Entry { binner: binner as u16, ..entry })
    }

    #[inline(always)]
    pub(crate) fn batch(&self, entry: &Entry) -> &Batch {
        self.bins.batch(entry)
    }

    pub(crate) fn bin(&mut self, plan: &Plan<'_>, pieces: &[Piece], job: Range<usize>) {
        dispatch!(plan.level, s => {
            for number in job {
                self.bin_piece(s, &plan.states[pieces[number].state], &pieces[number], number as u32);
            }
        });
    }

    #[inline(always)]
    fn bin_piece<S: Lanes>(&mut self, s: S, state: &State<'_>, piece: &Piece, number: u32) {
        self.vertices.transform(s, state, piece);
        for first in (0..piece.triangles as usize).step_by(S::LANES) {
            let triangles = self.vertices.triangles(s, piece, first);
            let (whole, crossing) = triangles.classify(s, piece.triangles as usize - first);
            if crossing == 0 {
                self.survivors.add(s, &state.screen, &triangles, whole);
            } else {
                self.add_with_clipping(s, state, piece, (first, whole, crossing));
            }
            if self.survivors.is_nearly_full() {
                self.survivors.drain(s, &state.screen, number, &mut self.bins);
            }
        }
        self.survivors.drain_all(s, &state.screen, number, &mut self.bins);
    }

    /// The parts of a clipped triangle take its place in the order of the others.
    #[inline(always)]
    fn add_with_clipping<S: Lanes>(
        &mut self,
        s: S,
        state: &State<'_>,
        piece: &Piece,
        (first, mut whole, crossing): (usize, u64, u64),
    ) {
        s.enter(
            #[inline(always)]
            || {
                let triangles = self.vertices.triangles(s, piece, first);
                for lane in tegula_simd::set_bits(crossing) {
                    self.survivors.add(s, &state.screen, &triangles, whole & ((1 << lane) - 1));
                    whole &= u64::MAX << lane;
                    let corners = self.vertices.clip_positions(s.to_level(), state, triangles.vertices_of(lane));
                    let polygon = clip::clip(corners, &state.screen);
                    for part in 1..polygon.len().saturating_sub(1) {
                        let part = Triangles::part_of(
                            s,
                            &triangles,
                            &state.screen,
                            [polygon[0], polygon[part], polygon[part + 1]],
                        );
                        self.survivors.add(s, &state.screen, &part, 1 << lane);
                    }
                }
                self.survivors.add(s, &state.screen, &triangles, whole);
            },
        );
    }
}
