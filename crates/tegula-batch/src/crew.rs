//! How many workers a batch takes when it is not told, and how many threads each worker has.

use tegula::device::DeviceKind;
use tegula::results::require_memory;
use tegula::{DeviceChoice, DeviceOptions};

/// So many workers fit a machine that has twice as many cores, and they keep a GPU busy.
const MOST_SURE_JOBS: usize = 8;
/// The parent has up to five files open for each worker, and Linux allows it 1,024 by default.
const MOST_JOBS: usize = 128;
/// What is set aside for a worker: two large models with their textures decoded, and its pictures.
const BYTES_PER_WORKER: u64 = 2 << 30;
/// A worker's two pools, its writers and its own threads, and those that watch it in the parent.
const THREADS_PER_WORKER: usize = 12;
/// With fewer, the batch would mostly wait for its slowest model, which more threads serve better than more workers.
const LEAST_MODELS_PER_WORKER: usize = 4;

/// The number of workers for so many models: one for each core where there is room, since much of a model's work runs
/// on one thread.
pub(crate) fn default_jobs(models: usize, device: &DeviceOptions) -> usize {
    // Only Linux tells how much memory is free. Elsewhere it is taken to suffice for a worker on every other core.
    let most = if cfg!(target_os = "linux") { cores() } else { cores() / 2 };
    jobs_for(cores(), models, |wanted| {
        if draws_on_a_gpu(device) {
            return 0;
        }
        let wanted = tegula::threads_that_start(wanted.min(most), THREADS_PER_WORKER);
        (1..=wanted).rfind(|&jobs| require_memory(jobs as u64 * BYTES_PER_WORKER).is_ok()).unwrap_or(0)
    })
}

/// `room_for` says how many of the wanted workers the machine can bear. It is asked only if that can matter.
fn jobs_for(cores: usize, models: usize, room_for: impl FnOnce(usize) -> usize) -> usize {
    // At least two, so that one worker draws while another reads or encodes.
    let sure = (cores / 2).clamp(2, MOST_SURE_JOBS);
    let wanted = cores.min(models / LEAST_MODELS_PER_WORKER).min(MOST_JOBS);
    if wanted > sure { room_for(wanted).max(sure) } else { sure }
}

/// Each worker would take a share of the GPU's memory, whose size is not known.
fn draws_on_a_gpu(device: &DeviceOptions) -> bool {
    match device.choice {
        DeviceChoice::Cpu => false,
        DeviceChoice::Auto => device.open().is_ok_and(|device| device.info().kind == DeviceKind::Gpu),
        _ => true,
    }
}

/// Twice a worker's share of the cores, since much of loading runs on one thread.
pub(crate) fn threads_for_each_of(jobs: usize) -> usize {
    (2 * cores()).div_ceil(jobs.max(1)).min(cores())
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_batch_has_a_worker_on_each_core() {
        let jobs = [1, 2, 4, 16, 64, 128, 384].map(|cores| jobs_for(cores, 100_000, |wanted| wanted));
        assert_eq!(jobs, [2, 2, 4, 16, 64, 128, 128]);
    }

    #[test]
    fn little_room_or_few_models_leave_fewer_workers() {
        assert_eq!([0, 5, 20].map(|room| jobs_for(64, 100_000, |_| room)), [8, 8, 20]);
        assert_eq!([10, 100].map(|models| jobs_for(64, models, |wanted| wanted)), [8, 25]);
        assert_eq!(jobs_for(2, 100_000, |_| unreachable!("two cores have no choice")), 2);
    }
}
