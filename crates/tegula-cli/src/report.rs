//! The report of a run: times, memory and the counters of its last frame.

use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use tegula::device::{Device, DeviceKind};
use tegula::{Aov, Scene, Statistics};

use crate::failure::Failure;
use crate::job::Job;

pub(crate) struct Report(Value);

impl Report {
    /// `frames` has at least one time.
    pub(crate) fn new(job: &Job, statistics: &Statistics, first_frame: Duration, mut frames: Vec<Duration>) -> Self {
        frames.sort_unstable();
        let median = (frames[(frames.len() - 1) / 2] + frames[frames.len() / 2]) / 2;
        let counters = statistics.device.counters;
        let passes =
            statistics.device.passes.iter().map(|pass| json!({"name": pass.label, "ms": pass.time.map(milliseconds)}));
        let mut report = json!({
            "device": describe(job.renderer.device()),
            "technique": statistics.technique,
            "load_ms": milliseconds(job.load_time),
            "first_frame_ms": milliseconds(first_frame),
            "frame_ms": {"median": milliseconds(median), "min": milliseconds(frames[0])},
            "peak_rss_mb": peak_rss_mb(),
            "passes": Value::from_iter(passes),
            "warnings": job.warnings,
            "counters": {
                "passes_declared": statistics.passes_declared,
                "passes_executed": counters.passes_executed,
                "attachment_bytes_allocated": statistics.attachment_bytes_allocated,
                "attachment_bytes_moved": counters.attachment_bytes_moved,
                "instances_total": statistics.instances_total,
                "instances_drawn": statistics.instances_drawn,
                "triangles_drawn": counters.triangles_drawn,
                "vertices_fetched": counters.vertices_fetched,
                "vertex_shared_runs": counters.vertex_shared_runs,
                "vertex_view_runs": counters.vertex_view_runs,
                "fragments_shaded": counters.fragments_shaded,
            },
        });
        if job.renderer.settings.aovs.contains(&Aov::Instance) {
            report["instances"] = instances_of(&job.scene);
        }
        Self(report)
    }

    /// As one line.
    pub(crate) fn print(&self) -> Result<(), Failure> {
        crate::print(&format!("{}\n", self.0))
    }

    pub(crate) fn save(&self, path: &Path) -> Result<(), Failure> {
        Ok(tegula::write_file(path, |file| writeln!(file, "{:#}", self.0))?)
    }
}

pub(crate) fn describe(device: &Device) -> Value {
    let info = device.info();
    let kind = if info.kind == DeviceKind::Cpu { "cpu" } else { "gpu" };
    json!({"kind": kind, "name": info.name, "simd": info.simd, "threads": info.threads})
}

/// For each number of the instance output, its node's index in the model's file, and its name.
fn instances_of(scene: &Scene) -> Value {
    let entries = scene.instances().zip(1_u64..).map(|(instance, number)| {
        let node = &scene[instance.node];
        let index = node.source_index.map_or(instance.node.index(), |index| index as usize);
        (number.to_string(), json!({"node": index, "name": node.name}))
    });
    entries.collect()
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}

/// In MiB. Only Linux tells it without unsafe code.
fn peak_rss_mb() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some((kibibytes.parse::<f64>().ok()? / 102.4).round() / 10.0)
}
