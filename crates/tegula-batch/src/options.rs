//! What a batch has beside the options of `render`.

use std::time::Duration;

use clap::Args;

/// What a batch has beside the options of `render`.
#[derive(Args)]
pub struct BatchOptions {
    /// The ending of the pictures
    #[arg(long, default_value = "png", value_parser = ["png", "jpg", "webp", "exr", "gif", "apng"])]
    pub(crate) format: String,
    /// Worker processes, each with one model at a time [default: up to one for each core, as memory allows]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) jobs: Option<u16>,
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
