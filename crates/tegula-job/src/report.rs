//! The report of a run: times, memory and the counters of its last frame.

use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use tegula::device::{Device, DeviceKind};
use tegula::{Aov, Renderer, Scene, Statistics};

use crate::{Failure, Job, interrupt, terminal};

/// Times, memory and counters, as JSON.
pub struct Report(pub Value);

impl Report {
    /// The report of a job's frames, of which there is at least one.
    pub fn new(job: &Job, statistics: &Statistics, first_frame: Duration, mut frames: Vec<Duration>) -> Self {
        frames.sort_unstable();
        let median = (frames[(frames.len() - 1) / 2] + frames[frames.len() / 2]) / 2;
        let Self(mut report) = Self::of_frame(&job.renderer, statistics, &job.sequence.all_warnings());
        report["load_ms"] = milliseconds(job.load_time).into();
        report["first_frame_ms"] = milliseconds(first_frame).into();
        report["frame_ms"] = json!({"median": milliseconds(median), "min": milliseconds(frames[0])});
        report["peak_rss_mb"] = peak_rss_mb().into();
        if let Some(simulated) = statistics.device.simulated {
            let [tasks, path, on_cores] =
                [simulated.tasks, simulated.longest_path, simulated.on_cores].map(milliseconds);
            report["simulated_ms"] = json!({"tasks": tasks, "longest_path": path, "on_cores": on_cores});
        }
        if job.renderer.settings.aovs.contains(&Aov::Instance) {
            report["instances"] = describe_instances(&job.sequence.scene);
        }
        let normalization = job.sequence.scene.normalization();
        if normalization.is_applied {
            (report["scale"], report["offset"]) = (normalization.scale.into(), json!(normalization.offset.to_array()));
        }
        Self(report)
    }

    /// The part of a report that one frame gives.
    pub fn of_frame(renderer: &Renderer, statistics: &Statistics, warnings: &[String]) -> Self {
        let counters = statistics.device.counters;
        let passes =
            statistics.device.passes.iter().map(|pass| json!({"name": pass.label, "ms": pass.time.map(milliseconds)}));
        Self(json!({
            "device": describe_device(renderer.device()),
            "technique": statistics.technique.name(),
            "exposure": renderer.settings.exposure,
            "passes": Value::from_iter(passes),
            "warnings": warnings,
            "counters": {
                "passes_declared": statistics.passes_declared,
                "passes_executed": counters.passes_executed,
                "attachment_bytes_allocated": statistics.attachment_bytes_allocated,
                "attachment_bytes_moved": counters.attachment_bytes_moved,
                "instances_total": statistics.instances_total,
                "instances_drawn": statistics.instances_drawn,
                "triangles_drawn": counters.triangles_drawn,
                "draws_issued": counters.draws_issued,
                "vertices_fetched": counters.vertices_fetched,
                "vertex_shared_runs": counters.vertex_shared_runs,
                "unspecialized_pipelines": counters.unspecialized_pipelines,
                "vertex_view_runs": counters.vertex_view_runs,
                "vertex_deferred_runs": counters.vertex_deferred_runs,
                "fragments_shaded": counters.fragments_shaded,
            },
        }))
    }

    /// Prints it as one line.
    pub fn print(&self) -> Result<(), Failure> {
        terminal::print(&format!("{}\n", self.0))
    }

    /// Writes it to a file.
    pub fn save(&self, path: &Path) -> Result<(), Failure> {
        Ok(interrupt::write_text(path, &format!("{:#}\n", self.0))?)
    }
}

/// A device's kind, name, instruction set and threads.
pub fn describe_device(device: &Device) -> Value {
    let info = device.info();
    let kind = if info.kind == DeviceKind::Cpu { "cpu" } else { "gpu" };
    json!({"kind": kind, "name": info.name, "simd": info.simd, "threads": info.threads})
}

/// For each number of the instance output, its node's index in the model's file, and its name.
pub fn describe_instances(scene: &Scene) -> Value {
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
