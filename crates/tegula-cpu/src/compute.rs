//! Compute passes. A workgroup runs on one thread, from start to end.

use std::ops::Range;

use tegula_device::Result;
use tegula_device::backend::{ComputePass, Dispatch, Workgroups};
use tegula_kernel::{ComputeIo, ComputeKernel, Resources, Shared, TileTarget};
use tegula_simd::Level;

use crate::bindings::Wanted;
use crate::indirect;
use crate::pipeline::ComputeCode;
use crate::storage::atomic;
use crate::threads::deal;

/// Enough jobs to even out their lengths, and few enough that dealing them costs nothing.
const JOBS_PER_THREAD: u64 = 16;

/// Along one axis of a dispatch, as in WebGPU.
pub(crate) const MOST_WORKGROUPS: u32 = 65_535;

/// Returns the number of indirect commands that were dropped.
pub(crate) fn run(level: Level, threads: usize, pass: &ComputePass) -> Result<u64> {
    pass.dispatches.iter().map(|dispatch| run_dispatch(level, threads, dispatch)).sum()
}

/// The workgroups of one command, among those of all that run together.
struct Grid {
    size: [u32; 3],
    argument: u32,
    numbers: Range<u64>,
}

/// Numbers the workgroups of commands, each a size and an argument, one command after another.
fn grids(commands: impl IntoIterator<Item = ([u32; 3], u32)>) -> Vec<Grid> {
    let mut end = 0;
    let grid = |(size, argument): ([u32; 3], u32)| {
        let start = end;
        end += size.into_iter().map(u64::from).product::<u64>();
        Grid { size, argument, numbers: start..end }
    };
    commands.into_iter().map(grid).collect()
}

fn run_dispatch(level: Level, threads: usize, dispatch: &Dispatch<Workgroups>) -> Result<u64> {
    let (grids, dropped) = match &dispatch.workgroups {
        Workgroups::Direct(size) => (grids([(*size, 0)]), 0),
        Workgroups::Indirect(commands) => {
            let (picked, dropped) = indirect::dispatches(commands)?;
            (grids(picked), dropped)
        }
    };
    let Some(total) = grids.last().map(|last| last.numbers.end) else { return Ok(dropped) };

    let (program, &ComputeCode(kernel)) = (dispatch.pipeline.program(), dispatch.pipeline.native()?);
    let mut wanted = Wanted::default();
    wanted.add(program, &dispatch.resources, |_| false)?;
    let mut locks = wanted.lock();
    let memory = locks.memory();
    let resources = memory.resources(program, &dispatch.resources);

    let per_job = total.div_ceil(threads as u64 * JOBS_PER_THREAD).max(1);
    let mut workgroup_memory = vec![Vec::new(); threads];
    deal(&mut workgroup_memory, total.div_ceil(per_job) as usize, |memory, job| {
        let (start, end) = (job as u64 * per_job, (job as u64 + 1) * per_job);
        let reached = grids[grids.partition_point(|grid| grid.numbers.end <= start)..].iter();
        for &Grid { size, argument, ref numbers } in reached.take_while(|grid| grid.numbers.start < end) {
            let [across, down, _] = size.map(u64::from);
            for number in start.saturating_sub(numbers.start)..end.min(numbers.end) - numbers.start {
                let id = [number % across, number / across % down, number / across / down].map(|id| id as u32);
                Workgroup { kernel, id, workgroups: size, argument }.run(level, &resources, memory, Vec::new());
            }
        }
    });
    Ok(dropped)
}

/// One workgroup of a dispatch or a tile shader.
pub(crate) struct Workgroup {
    pub(crate) kernel: &'static ComputeKernel,
    pub(crate) id: [u32; 3],
    pub(crate) workgroups: [u32; 3],
    pub(crate) argument: u32,
}

impl Workgroup {
    /// `memory` becomes the workgroup memory, whatever it holds.
    pub(crate) fn run(
        &self,
        level: Level,
        resources: &Resources<'_>,
        memory: &mut Vec<u32>,
        targets: Vec<TileTarget<'_>>,
    ) {
        memory.clear();
        memory.resize(self.kernel.workgroup_words as usize, 0);
        let written = 0.into();
        let memory = Shared::exclusive(atomic(memory), 0, &written);
        (self.kernel.run)(
            level,
            resources,
            &mut ComputeIo {
                workgroup_id: self.id,
                workgroups: self.workgroups,
                argument: self.argument,
                memory,
                targets,
            },
        );
    }
}
