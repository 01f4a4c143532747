//! Shades fragments in full vectors, across triangles and draws.
//!
//! Fragments are grouped by pipeline state and batch key. For each group the corners of its visible triangles
//! are read or computed again; their planes go into a table; and their pixels are packed one
//! after another into batches. Derivatives come from the planes, so no lane is spent on a helper pixel.

mod blend;
mod full_screen;
mod groups;
mod instances;
mod output;
mod pixels;
mod planes;

use std::ops::Range;

use tegula_kernel::{BATCH, FragmentIo, FragmentSlice, VertexIo};
use tegula_simd::dispatch;
use tegula_simd::prelude::*;

use crate::geometry::Tile;
use crate::pipeline::{Shading, Testing};
use crate::prepare::State;
use crate::raster::{Fragment, Pending};
use crate::tally::Tally;
use crate::tile::TileMemory;
use groups::{Groups, Segment};
use pixels::Packed;

/// What one thread needs to shade.
pub(crate) struct Shader {
    groups: Groups,
    vertices: Box<VertexIo>,
    io: Box<FragmentIo>,
    packed: Packed,
    /// One for each entry of a draw that is shaded by instance.
    texels: Vec<u32>,
}

/// Fragments on their way through one slice of their shaders.
struct Work<'a, 'b> {
    tile: &'a Tile<'a>,
    pending: Pending<'b>,
    memory: &'b mut TileMemory,
    /// `None` while only coverage is computed.
    tally: Option<&'b mut Tally>,
}

impl Shader {
    pub(crate) fn new() -> Self {
        Self {
            groups: Groups::default(),
            vertices: VertexIo::new(),
            io: FragmentIo::new(),
            packed: Packed::new(),
            texels: Vec::new(),
        }
    }

    /// The runs of vertex shaders since this was last asked.
    pub(crate) fn take_deferred_runs(&mut self) -> u64 {
        self.groups.deferred_runs.take()
    }

    /// Runs the coverage slice on fragments of one state, and then their depth and stencil tests.
    pub(crate) fn test_coverage(
        &mut self,
        tile: &Tile<'_>,
        slice: &FragmentSlice,
        pending: Pending<'_>,
        memory: &mut TileMemory,
    ) {
        self.run(Work { tile, pending, memory, tally: None }, Some(slice));
    }

    /// Computes the colours of a run's fragments and writes them to the tile.
    pub(crate) fn shade(&mut self, tile: &Tile<'_>, pending: Pending<'_>, memory: &mut TileMemory, tally: &mut Tally) {
        let state = match full_screen::code_of(tile, pending.fragments) {
            Some((state, _)) if full_screen::is_solid(tile, state, pending.fragments, memory) => state,
            Some(code @ (State { samples: 1, .. }, _)) => {
                tally.fragments += pending.fragments.iter().map(|own| u64::from(own.samples.count_ones())).sum::<u64>();
                return self.shade_blocks(tile, code, pending.fragments, memory);
            }
            _ => return self.run(Work { tile, pending, memory, tally: Some(tally) }, None),
        };
        // One block is shaded, and stands for all.
        let first = pending.fragments[0];
        self.run(
            Work { tile, pending: Pending { fragments: &mut [first], ..pending }, memory, tally: Some(tally) },
            None,
        );
        for (&(attachment, _), words) in state.colors.iter().zip(&self.io.colors) {
            memory.attachments[attachment].solid = Some(words.each_ref().map(|row| row[0]));
        }
    }

    fn run(&mut self, mut work: Work<'_, '_>, coverage: Option<&FragmentSlice>) {
        let (tile, mut groups) = (work.tile, std::mem::take(&mut self.groups));
        groups.find(tile, work.pending.fragments, &mut self.vertices);
        if coverage.is_none()
            && groups
                .segments
                .first()
                .is_some_and(|first| tile.prepared.states[first.state].shading == Shading::Deferred)
        {
            groups.segments.sort_by_key(Segment::group);
        }
        self.io.origin = tile.area.origin.map(|pixel| pixel as f32);
        for group in groups.segments.chunk_by(|a, b| a.group() == b.group()) {
            let state = &tile.prepared.states[group[0].state];
            if let Some(slice) = coverage.or(state.code.fragment.map(|kernel| &kernel.color)) {
                (self.io.key, self.io.view, self.io.targets) = (group[0].key, group[0].view, state.colors.len());
                dispatch!(tile.prepared.level, s => self.run_group(s, &mut work, (state, slice), &groups, group));
            }
        }
        self.groups = groups;
    }

    #[inline(always)]
    fn run_group<S: Lanes>(
        &mut self,
        s: S,
        work: &mut Work<'_, '_>,
        code: (&State<'_>, &FragmentSlice),
        groups: &Groups,
        group: &[Segment],
    ) {
        let (state, slice) = code;
        let mut columns = 0;
        self.vertices.wanted = slice.varying_slots();
        for segment in group {
            for first in segment.triangles.clone().step_by(planes::MOST_TRIANGLES) {
                let triangles: Range<usize> = first..segment.triangles.end.min(first + planes::MOST_TRIANGLES);
                if columns + triangles.len() > BATCH {
                    self.run_batch(s, work, code);
                    columns = 0;
                }
                if slice.reads_triangle {
                    groups.shade_corners(work.tile, segment, triangles.clone(), &mut self.vertices);
                    let target = planes::Target {
                        io: &mut self.io,
                        column: columns,
                        screen: &state.screens[segment.view.viewport as usize],
                        slice,
                    };
                    target.fill(s, &self.vertices, &groups.primitives[triangles.start..], triangles.len());
                }
                let mut fragments = groups.fragments_of(triangles.clone());
                self.packed.start_at(columns, work.pending.fragments[fragments.start].triangle);
                while !self.packed.add(s, work.pending.fragments, &mut fragments, state.reads_targets, &mut self.io) {
                    self.run_batch(s, work, code);
                }
                columns += triangles.len();
            }
        }
        self.run_batch(s, work, code);
    }

    #[inline(always)]
    fn run_batch<S: Lanes>(&mut self, s: S, work: &mut Work<'_, '_>, (state, slice): (&State<'_>, &FragmentSlice)) {
        s.enter(
            #[inline(always)]
            || {
                let (io, packed) = (&mut *self.io, &mut self.packed);
                if !packed.finish(io) {
                    return;
                }
                pixels::read_own(s, (state, slice), packed.parts(), work.memory, io);
                if slice.reads_sample_mask {
                    pixels::write_sample_masks(s, packed.parts(), work.pending.fragments, io);
                }
                work.memory.bind(&state.bound, |resources| slice.run(s.to_level(), resources, io));
                if work.tally.is_none() || state.code.fragment.is_some_and(|kernel| kernel.has_effects) {
                    settle_coverage(s, work, state, packed.parts(), io);
                }
                if let Some(tally) = &mut work.tally {
                    tally.fragments += io.count as u64;
                    output::write(s, state, packed.parts(), work.pending.fragments, io, work.memory);
                }
                packed.clear();
            },
        );
    }
}

/// Applies what the shader said of discarding and depth, and the tests that waited for it.
#[inline(always)]
fn settle_coverage<S: Lanes>(
    s: S,
    work: &mut Work<'_, '_>,
    state: &State<'_>,
    parts: &[pixels::Part],
    io: &FragmentIo,
) {
    let writes_depth = state.code.fragment.is_some_and(|kernel| kernel.writes_depth);
    // The rasterizer has foreseen the tests. If they write nothing, and no sample has an owner, that settles them.
    let is_foreseen = matches!(state.code.testing, Testing::AfterCoverage(_)) && !writes_depth;
    let is_settled = matches!(state.code.testing, Testing::Early)
        || (is_foreseen && state.tests.are_foreseen_in_full() && state.shading != Shading::Deferred);
    for part in parts {
        let fragment: &mut Fragment = &mut work.pending.fragments[part.fragment as usize];
        let kept = part.expand(s, &io.kept_samples);
        for sample in 0..state.samples {
            fragment.samples &= !((kept & (1 << sample)).simd_eq(0).to_bitmask() << (16 * sample));
        }
        if !is_settled && fragment.samples != 0 {
            let depth = if writes_depth { Some(part.expand(s, &io.depth).bitcast()) } else { None };
            work.pending.visibility.test_late(s, work.tile, fragment, depth, work.memory);
            if let (Some(query), Some(tally)) = (state.query, &mut work.tally) {
                tally.count_visible(query, fragment.samples.count_ones().into());
            }
        }
    }
}
