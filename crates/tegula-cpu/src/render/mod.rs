//! A render pass from end to end: bin its triangles, then finish one tile after another.
//!
//! Bin memory is bounded. A pass that exceeds the budget runs in waves, and between two waves each
//! tile's memory waits in main memory. That is counted, and changes no pixel.

mod tiles;

use std::sync::Mutex;

use tegula_device::Result;
use tegula_device::backend::{HostRows, RenderPass, TileStep, Triangles, Work};
use tegula_simd::Level;

use tiles::{TileWorker, Wave};

use crate::bindings::{Memory, Wanted};
use crate::geometry::{Binner, Jobs};
use crate::indirect::Reader;
use crate::prepare::{PreparedPass, Step};
use crate::tally::Tally;
use crate::threads::deal;
use crate::tile::{Area, Grid, Surfaces, Targets};

/// The memory that render passes work in. It is kept from pass to pass.
pub(crate) struct Renderer {
    level: Level,
    threads: usize,
    bin_memory: usize,
    binners: Vec<Binner>,
    tile_workers: Vec<TileWorker>,
}

impl Renderer {
    pub(crate) fn new(level: Level, threads: usize, bin_memory: usize) -> Self {
        Self { level, threads, bin_memory, binners: Vec::new(), tile_workers: Vec::new() }
    }

    pub(crate) fn run(&mut self, pass: &RenderPass, host: Vec<HostRows<'_>>, tally: &mut Tally) -> Result<()> {
        let mut locks = wanted(pass)?.lock();
        let memory = locks.memory();
        let prepared = PreparedPass::new(self.level, pass, &memory)?;
        let mut targets = Targets::lock(pass, host)?;
        let grid = Grid::new(pass.size, pass.layers);

        self.binners.resize_with(self.threads, Binner::new);
        self.tile_workers.resize_with(self.threads, TileWorker::new);
        let surfaces = Surfaces::new(&mut targets, &prepared.inputs, &memory)?;
        let draws = draws_of(pass, &memory, tally);
        let mut jobs = Jobs::new(&draws);
        let mut spilled = Vec::new();
        for number in 0.. {
            self.bin(&prepared, grid, &mut jobs);
            let is_last = jobs.is_finished();
            if !is_last {
                spilled.resize_with(grid.count(), Mutex::default);
            }
            let wave = Wave {
                prepared: &prepared,
                surfaces: &surfaces,
                grid,
                chunks: jobs.chunks(),
                binners: &self.binners,
                spilled: &spilled,
                is_first: number == 0,
                is_last,
            };
            let (order, cleared) = schedule(&wave);
            deal(&mut self.tile_workers, order.len() + cleared.len(), |worker, turn| match order.get(turn) {
                Some(&tile) => worker.run(&wave, tile),
                None => worker.clear(&wave, cleared[turn - order.len()]),
            });
            if is_last {
                break;
            }
        }
        drop(surfaces);
        targets.seal();

        (tally.instances, tally.triangles) = (tally.instances + jobs.instances(), tally.triangles + jobs.triangles());
        self.binners.iter_mut().for_each(|binner| tally.absorb(binner.tally()));
        self.tile_workers.iter_mut().for_each(|worker| tally.absorb(worker.tally()));
        Ok(())
    }

    /// Bins jobs until they or the budget are used up.
    fn bin(&mut self, prepared: &PreparedPass<'_>, grid: Grid, jobs: &mut Jobs<'_>) {
        self.binners.iter_mut().for_each(|binner| binner.reset(grid));
        jobs.start_wave();
        loop {
            // The budget is looked at only between groups of jobs, so waves end in the same place on any thread count.
            let group = jobs.next_group(prepared, self.bin_memory);
            deal(&mut self.binners, group.len(), |binner, job| binner.bin(prepared, jobs.chunks(), group[job].clone()));
            if jobs.is_finished()
                || jobs.bytes() + self.binners.iter().map(Binner::bytes).sum::<usize>() >= self.bin_memory
            {
                return;
            }
        }
    }
}

/// The tiles that have work, and the spans of those that are only cleared.
///
/// The busiest come first, which leaves no thread alone with a long one at the end. Those that are alike stay neighbours.
fn schedule(wave: &Wave<'_, '_>) -> (Vec<usize>, Vec<Area>) {
    let mut entries = vec![0_usize; wave.grid.count()];
    for binner in wave.binners {
        entries.iter_mut().enumerate().for_each(|(tile, count)| *count += binner.entry_count(tile));
    }
    let has_tile_shaders = wave.prepared.steps.iter().any(|(_, step)| matches!(step, Step::Dispatch { .. }));
    let only_clears = wave.is_first && wave.is_last && !has_tile_shaders && !wave.surfaces.loads_any();
    let is_cleared = |tile: usize| only_clears && entries[tile] == 0;
    let mut order = Vec::from_iter((0..wave.grid.count()).filter(|&tile| !is_cleared(tile)));
    order.sort_by_key(|&tile| entries[tile].leading_zeros());
    (order, wave.grid.spans(is_cleared))
}

/// Every draw with the place of its state in the prepared pass. Indirect commands are read here.
fn draws_of(pass: &RenderPass, memory: &Memory<'_>, tally: &mut Tally) -> Vec<(usize, Triangles)> {
    let (mut draws, mut reader, mut first_state) = (Vec::new(), Reader::new(memory), 0);
    for subpass in &pass.subpasses {
        for draw in &subpass.draws {
            let with_state = |triangles| (first_state + draw.state, triangles);
            match &draw.work {
                Work::Direct(triangles) => draws.push(with_state(triangles.clone())),
                Work::Indirect(commands) => {
                    draws.extend(reader.read(commands, &subpass.states[draw.state]).into_iter().map(with_state));
                }
            }
        }
        first_state += subpass.states.len();
    }
    tally.commands_dropped += reader.dropped;
    draws
}

fn wanted(pass: &RenderPass) -> Result<Wanted<'_>> {
    let mut wanted = Wanted::default();
    let in_tile = |view: &_| pass.attachment_of(view).is_some();
    for step in pass.subpasses.iter().flat_map(|subpass| &subpass.steps) {
        if let TileStep::Dispatch(dispatch) = step {
            wanted.add(dispatch.pipeline.program(), &dispatch.resources, in_tile)?;
        }
    }
    for state in pass.subpasses.iter().flat_map(|subpass| &subpass.states) {
        wanted.add(state.pipeline.program(), &state.resources, in_tile)?;
        if let Some(indices) = &state.index_buffer {
            wanted.add_buffer(&indices.buffer, false)?;
        }
    }
    for draw in pass.subpasses.iter().flat_map(|subpass| &subpass.draws) {
        if let Work::Indirect(commands) = &draw.work {
            wanted.add_buffer(&commands.buffer, false)?;
        }
    }
    Ok(wanted)
}
