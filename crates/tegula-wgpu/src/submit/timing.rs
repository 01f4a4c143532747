//! The times of passes, from timestamps at their beginnings and ends.

use std::time::Duration;

use tegula_device::Result;

use crate::context::{Context, Ticket};

/// Passes of a command buffer that are timed. Each takes two of the timestamps of one query set.
const MOST_PASSES: u32 = wgpu::QUERY_SET_MAX_QUERIES / 2;
const PASS_BYTES: u64 = 2 * wgpu::QUERY_SIZE as u64;

/// Room for timestamps. Submissions take turns with it, in the order of the queue.
#[derive(Clone)]
pub(super) struct Timestamps {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
}

/// The two timestamps of one pass.
pub(super) struct Interval {
    queries: wgpu::QuerySet,
    begin: u32,
    end: u32,
}

/// Those timestamps of an interval that one wgpu pass writes.
pub(super) struct Stamps {
    queries: wgpu::QuerySet,
    begin: Option<u32>,
    end: Option<u32>,
}

impl Interval {
    pub(super) fn stamps(&self, begins: bool, ends: bool) -> Stamps {
        Stamps { queries: self.queries.clone(), begin: begins.then_some(self.begin), end: ends.then_some(self.end) }
    }
}

impl Stamps {
    pub(super) fn of_render_pass(&self) -> wgpu::RenderPassTimestampWrites<'_> {
        wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: self.begin,
            end_of_pass_write_index: self.end,
        }
    }

    pub(super) fn of_compute_pass(&self) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: self.begin,
            end_of_pass_write_index: self.end,
        }
    }
}

impl Timestamps {
    /// `kept` if it has room for this many passes, else something larger.
    pub(super) fn with_room(context: &Context, kept: Option<Self>, passes: usize) -> Result<Self> {
        let passes = passes.next_power_of_two().min(MOST_PASSES as usize) as u32;
        let bytes = PASS_BYTES * u64::from(passes);
        let create = || {
            let descriptor = wgpu::QuerySetDescriptor {
                label: Some("pass times"),
                ty: wgpu::QueryType::Timestamp,
                count: 2 * passes,
            };
            let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
            let resolved = context.buffer("pass times", bytes, usage);
            Ok(Self { queries: context.device.create_query_set(&descriptor), resolved })
        };
        kept.filter(|kept| kept.resolved.size() >= bytes).map_or_else(|| context.guard("timestamps", create), Ok)
    }
}

/// Hands out the timestamps of one submission, if the device has any.
pub(super) struct Stopwatch {
    timestamps: Option<Timestamps>,
    /// The place in the report of each pass that is timed.
    timed: Vec<usize>,
}

/// Timestamps on their way to the host.
pub(super) struct PendingTimes {
    buffer: wgpu::Buffer,
    timed: Vec<usize>,
}

/// What the timestamps of a submission say.
pub(super) struct Times {
    /// From the first timestamp to the last.
    pub(super) whole: Option<Duration>,
    /// Passes by their place in the report.
    pub(super) passes: Vec<(usize, Duration)>,
}

impl Stopwatch {
    pub(super) fn new(timestamps: Option<Timestamps>) -> Self {
        Self { timestamps, timed: Vec::new() }
    }

    /// The timestamps for the pass at this place of the report. Both must be written, or reading them would block.
    pub(super) fn time(&mut self, pass: usize) -> Option<Interval> {
        let timestamps = self.timestamps.as_ref().filter(|_| self.timed.len() < MOST_PASSES as usize)?;
        let begin = 2 * self.timed.len() as u32;
        self.timed.push(pass);
        Some(Interval { queries: timestamps.queries.clone(), begin, end: begin + 1 })
    }

    pub(super) fn finish(self, context: &Context, encoder: &mut wgpu::CommandEncoder) -> Option<PendingTimes> {
        let Timestamps { queries, resolved } = self.timestamps.filter(|_| !self.timed.is_empty())?;
        let buffer = context.readback_buffer(PASS_BYTES * self.timed.len() as u64);
        encoder.resolve_query_set(&queries, 0..2 * self.timed.len() as u32, &resolved, 0);
        encoder.copy_buffer_to_buffer(&resolved, 0, &buffer, 0, buffer.size());
        Some(PendingTimes { buffer, timed: self.timed })
    }
}

impl PendingTimes {
    pub(super) fn read(&self, context: &Context, ticket: Ticket) -> Result<Times> {
        let ticks: Vec<[u64; 2]> =
            context.read_mapped(&self.buffer, self.buffer.size(), ticket, bytemuck::pod_collect_to_vec)?;
        let nanoseconds_per_tick = f64::from(context.queue.get_timestamp_period());
        let duration = |ticks: u64| Duration::from_nanos((ticks as f64 * nanoseconds_per_tick) as u64);
        // Drivers mark a timestamp that they could not take with all bits clear or all bits set.
        let is_sound = |&(_, [begin, end]): &(usize, [u64; 2])| 0 < begin && begin <= end && end < u64::MAX;
        let sound: Vec<_> = self.timed.iter().copied().zip(ticks).filter(is_sound).collect();
        let first = sound.iter().map(|(_, [begin, _])| begin).min();
        let last = sound.iter().map(|(_, [_, end])| end).max();
        let is_complete = sound.len() == self.timed.len() && sound.len() < MOST_PASSES as usize;
        Ok(Times {
            whole: first.zip(last).filter(|_| is_complete).map(|(first, last)| duration(last - first)),
            passes: sound.iter().map(|&(pass, [begin, end])| (pass, duration(end - begin))).collect(),
        })
    }
}
