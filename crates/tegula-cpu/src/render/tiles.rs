//! One tile of a pass: its triangles are rasterized in order, and shaded in runs.
//!
//! A run is consecutive draws that are scheduled alike. For opaque draws that is usually all of them,
//! so each visible pixel is shaded once, however the triangles overlap.

use std::sync::{Mutex, PoisonError};

use crate::compute::Workgroup;
use crate::geometry::{Binner, Chunk, Entry, Tile};
use crate::pipeline::{Shading, Testing};
use crate::prepare::{PreparedPass, State, Step};
use crate::raster::Rasterizer;
use crate::shade::Shader;
use crate::tally::Tally;
use crate::tile::{Area, Copies, Grid, Surfaces, TileMemory};

/// What all tiles of one wave share.
pub(super) struct Wave<'a, 'b> {
    pub(super) prepared: &'a PreparedPass<'a>,
    pub(super) surfaces: &'a Surfaces<'b>,
    pub(super) grid: Grid,
    pub(super) chunks: &'a [Chunk],
    pub(super) binners: &'a [Binner],
    /// Each tile's memory between two waves. Empty if there is only one.
    pub(super) spilled: &'a [Mutex<TileMemory>],
    pub(super) is_first: bool,
    pub(super) is_last: bool,
}

/// What one thread needs to finish tiles.
pub(super) struct TileWorker {
    memory: TileMemory,
    entries: Vec<Entry>,
    rasterizer: Rasterizer,
    shader: Shader,
    tally: Tally,
    workgroup_memory: Vec<u32>,
    copies: Copies,
}

impl TileWorker {
    pub(super) fn new() -> Self {
        Self {
            memory: TileMemory::default(),
            entries: Vec::new(),
            rasterizer: Rasterizer::new(),
            shader: Shader::new(),
            tally: Tally::default(),
            workgroup_memory: Vec::new(),
            copies: Copies::default(),
        }
    }

    pub(super) fn tally(&mut self) -> &mut Tally {
        self.tally.vertex_deferred_runs += self.shader.take_deferred_runs();
        &mut self.tally
    }

    /// Finishes a span of tiles in which nothing is drawn, loaded or dispatched.
    pub(super) fn clear(&mut self, wave: &Wave<'_, '_>, span: Area) {
        wave.surfaces.load(wave.prepared.level, span, &mut self.memory);
        for (_, step) in &wave.prepared.steps {
            if let &Step::Clear { attachment, texel } = step {
                self.memory.attachments[attachment].solid = Some(texel);
            }
        }
        self.tally.bytes_moved += wave.surfaces.store(wave.prepared.level, span, &mut self.memory);
    }

    pub(super) fn run(&mut self, wave: &Wave<'_, '_>, number: usize) {
        let (level, area) = (wave.prepared.level, wave.grid.area(number));
        let spill = || wave.spilled[number].lock().unwrap_or_else(PoisonError::into_inner);
        if wave.is_first {
            self.tally.bytes_moved += wave.surfaces.load(level, area, &mut self.memory);
            self.memory.start_pass(wave.grid.row_major_number(area), &wave.prepared.tile_buffers);
        } else {
            self.memory = std::mem::take(&mut spill());
            self.tally.bytes_moved += self.memory.bytes();
        }

        // Each thread binned its own chunks in order, so this only merges their lists.
        self.entries.clear();
        for (index, binner) in wave.binners.iter().enumerate() {
            self.entries.extend(binner.entries(number, index));
        }
        self.entries.sort_by_key(|entry| entry.chunk);
        let Self { memory, entries, rasterizer, shader, tally, workgroup_memory, copies } = self;
        let tile = Tile { prepared: wave.prepared, area, chunks: wave.chunks, binners: wave.binners, entries };
        let mut runs = Runs { tile: &tile, memory, rasterizer, shader, tally, workgroup_memory, copies };
        runs.draw();
        if wave.is_last {
            runs.run_steps_up_to(usize::MAX);
        }

        if wave.is_last {
            self.tally.bytes_moved += wave.surfaces.store(level, area, &mut self.memory);
        } else {
            self.tally.bytes_moved += self.memory.bytes();
            *spill() = std::mem::take(&mut self.memory);
        }
    }
}

struct Runs<'a> {
    tile: &'a Tile<'a>,
    memory: &'a mut TileMemory,
    rasterizer: &'a mut Rasterizer,
    shader: &'a mut Shader,
    tally: &'a mut Tally,
    workgroup_memory: &'a mut Vec<u32>,
    copies: &'a mut Copies,
}

impl Runs<'_> {
    fn draw(&mut self) {
        let (tile, mut first) = (self.tile, 0);
        let mut previous: Option<&State<'_>> = None;
        for entries in
            tile.entries.chunk_by(|a, b| (tile.chunk(a).state, a.viewport) == (tile.chunk(b).state, b.viewport))
        {
            let state = tile.state(&entries[0]);
            if let Some(previous) = previous.replace(state).filter(|previous| !can_share_a_run(previous, state)) {
                self.finish_run(previous);
            }
            self.run_steps_up_to(state.subpass);
            let mut remaining = first..first + entries.len();
            first = remaining.end;
            while !remaining.is_empty() {
                self.draw_some(state, &mut remaining);
                if !remaining.is_empty() {
                    self.finish_run(state);
                }
            }
        }
        if let Some(last) = previous {
            self.finish_run(last);
        }
    }

    /// Runs the steps that come before the draws of `subpass`, unless they have run.
    fn run_steps_up_to(&mut self, subpass: usize) {
        let (prepared, area) = (self.tile.prepared, self.tile.area);
        while let Some((_, step)) = prepared.steps.get(self.memory.steps_done).filter(|(before, _)| *before <= subpass)
        {
            match *step {
                Step::Clear { attachment, texel } => self.memory.attachments[attachment].solid = Some(texel),
                Step::Dispatch { kernel, ref bound, workgroups, ref targets } => {
                    let workgroup = Workgroup { kernel, id: area.place(), workgroups, argument: 0 };
                    self.copies.dispatch(self.memory, (bound, targets), |resources, targets| {
                        workgroup.run(prepared.level, resources, self.workgroup_memory, targets);
                    });
                }
            }
            self.memory.steps_done += 1;
        }
    }

    /// Rasterizes and tests entries of one state, until the list of fragments is full.
    fn draw_some(&mut self, state: &State<'_>, entries: &mut std::ops::Range<usize>) {
        if let (Shading::PerInstance, Some(nearer)) = (state.shading, state.depth_only) {
            let taken = std::mem::replace(entries, entries.end..entries.end);
            let texels = self.shader.shade_instances(self.tile, taken.clone(), self.memory, self.tally);
            return self.rasterizer.rasterize_instances(self.tile, (taken, texels), nearer, self.memory);
        }
        let start = self.rasterizer.fragments().len();
        self.rasterizer.rasterize(self.tile, state, entries, self.memory);
        if let Testing::AfterCoverage(slice) = state.code.testing {
            self.shader.test_coverage(self.tile, slice, self.rasterizer.pending(start), self.memory);
        }
        if let (Some(query), Testing::Early | Testing::AfterCoverage(_)) = (state.query, state.code.testing) {
            let passed =
                self.rasterizer.fragments()[start..].iter().map(|fragment| u64::from(fragment.samples.count_ones()));
            self.tally.count_visible(query, passed.sum());
        }
    }

    fn finish_run(&mut self, state: &State<'_>) {
        if matches!(state.shading, Shading::Deferred | Shading::Ordered) {
            self.rasterizer.keep_visible(self.tile.prepared.level, state);
            self.shader.shade(self.tile, self.rasterizer.pending(0), self.memory, self.tally);
        }
        self.rasterizer.clear();
    }
}

fn can_share_a_run(earlier: &State<'_>, later: &State<'_>) -> bool {
    // These touch or read depth only when the run is shaded, so nothing may be rasterized in between.
    let acts_late = |state: &State<'_>| state.reads_targets || matches!(state.code.testing, Testing::Late);
    (earlier.subpass, earlier.shading) == (later.subpass, later.shading) && !acts_late(earlier) && !acts_late(later)
}
