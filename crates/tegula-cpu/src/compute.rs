//! Compute passes. A workgroup runs on one thread, from start to end.

use std::cell::Cell;

use tegula_device::Result;
use tegula_device::backend::{ComputePass, Dispatch};
use tegula_kernel::{ComputeIo, Shared};
use tegula_simd::Level;

use crate::bindings::Wanted;
use crate::pipeline::ComputeCode;
use crate::threads::deal;

/// Enough jobs to even out their lengths, and few enough that dealing them costs nothing.
const JOBS_PER_THREAD: u64 = 16;

pub(crate) fn run(level: Level, threads: usize, pass: &ComputePass) -> Result<()> {
    pass.dispatches.iter().try_for_each(|dispatch| run_dispatch(level, threads, dispatch))
}

fn run_dispatch(level: Level, threads: usize, dispatch: &Dispatch) -> Result<()> {
    let (program, &ComputeCode(kernel)) = (dispatch.pipeline.program(), dispatch.pipeline.native()?);
    let mut wanted = Wanted::default();
    wanted.add(program, &dispatch.resources, |_| false)?;
    let mut locks = wanted.lock();
    let memory = locks.memory();
    let resources = memory.resources(program, &dispatch.resources);

    let workgroups = dispatch.workgroups;
    let [across, down, deep] = workgroups.map(u64::from);
    let total = across * down * deep;
    let per_job = total.div_ceil(threads as u64 * JOBS_PER_THREAD).max(1);
    let mut workgroup_memory = vec![vec![0; kernel.workgroup_words as usize]; threads];
    deal(&mut workgroup_memory, total.div_ceil(per_job) as usize, |words, job| {
        for number in job as u64 * per_job..total.min((job as u64 + 1) * per_job) {
            words.fill(0);
            let workgroup_id = [number % across, number / across % down, number / (across * down)].map(|id| id as u32);
            let memory = Shared(Cell::from_mut(words.as_mut_slice()).as_slice_of_cells());
            (kernel.run)(level, &resources, &mut ComputeIo { workgroup_id, workgroups, memory });
        }
    });
    Ok(())
}
