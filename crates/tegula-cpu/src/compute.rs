//! Compute passes. A workgroup runs on one thread, from start to end.

use tegula_device::Result;
use tegula_device::backend::{ComputePass, Dispatch};
use tegula_kernel::{ComputeIo, ComputeKernel, Resources, Shared};
use tegula_simd::Level;

use crate::bindings::Wanted;
use crate::pipeline::ComputeCode;
use crate::storage::atomic;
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
    let mut workgroup_memory = vec![Vec::new(); threads];
    deal(&mut workgroup_memory, total.div_ceil(per_job) as usize, |memory, job| {
        for number in job as u64 * per_job..total.min((job as u64 + 1) * per_job) {
            let id = [number % across, number / across % down, number / (across * down)].map(|id| id as u32);
            Workgroup { kernel, id, workgroups }.run(level, &resources, memory);
        }
    });
    Ok(())
}

/// One workgroup of a dispatch or a tile shader.
pub(crate) struct Workgroup {
    pub(crate) kernel: &'static ComputeKernel,
    pub(crate) id: [u32; 3],
    pub(crate) workgroups: [u32; 3],
}

impl Workgroup {
    /// `memory` becomes the workgroup memory, whatever it holds.
    pub(crate) fn run(&self, level: Level, resources: &Resources<'_>, memory: &mut Vec<u32>) {
        memory.clear();
        memory.resize(self.kernel.workgroup_words as usize, 0);
        let written = 0.into();
        let memory = Shared::exclusive(atomic(memory), 0, &written);
        (self.kernel.run)(
            level,
            resources,
            &mut ComputeIo { workgroup_id: self.id, workgroups: self.workgroups, memory },
        );
    }
}
