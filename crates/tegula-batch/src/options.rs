//! What a batch has beside the options of `render`.

use std::time::Duration;

use clap::Args;

/// Each worker holds a model, so this also bounds the memory that a batch takes unasked.
const MOST_DEFAULT_JOBS: usize = 8;

/// What a batch has beside the options of `render`.
#[derive(Args)]
pub struct BatchOptions {
    /// The ending of the pictures
    #[arg(long, default_value = "png", value_parser = ["png", "jpg", "webp", "exr", "gif", "apng"])]
    pub(crate) format: String,
    /// Worker processes, each with one model at a time [default: half the cores, from 2 to 8]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Give up a model that takes longer [default: one that goes 300 seconds without a picture]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true)]
    pub(crate) timeout: Option<Duration>,
    /// Take only every Nth model, as part I of N. Count the parts from 0 or from 1: part N is part 0
    #[arg(long, value_name = "I/N", default_value = "0/1", value_parser = shard, hide_default_value = true)]
    pub(crate) shard: Shard,
}

#[derive(Clone, Copy)]
pub(crate) struct Shard {
    /// Below `count`.
    pub index: usize,
    pub count: usize,
}

impl BatchOptions {
    /// At least two unless asked, so that one worker draws while another reads or encodes.
    pub(crate) fn jobs(&self) -> usize {
        self.jobs.map_or((cores() / 2).clamp(2, MOST_DEFAULT_JOBS), usize::from)
    }
}

/// Twice a worker's share of the cores, since much of loading runs on one thread.
pub(crate) fn threads_for_each_of(jobs: usize) -> usize {
    (2 * cores()).div_ceil(jobs.max(1)).min(cores())
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a number of seconds above 0")
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    match text.split_once('/').map(|(index, count)| (index.trim().parse::<usize>(), count.trim().parse())) {
        Some((Ok(index), Ok(count @ 1..))) if index <= count => Ok(Shard { index: index % count, count }),
        _ => Err("expected a part and the number of parts, as in 3/8"),
    }
}
