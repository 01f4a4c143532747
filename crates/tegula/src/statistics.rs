//! What a frame cost.

use glam::DMat4;
use tegula_device::{Counters, Report, Submission};

use crate::{Result, Technique};

/// The work of one frame, with all its views.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// The technique that the settings came to, which is never `Auto`. A frame without colour, and the debug views of
    /// overdraw and of detail, shade nothing and run passes of their own in its place.
    pub technique: Technique,
    /// The passes that the technique consists of, before any are merged.
    pub passes_declared: u64,
    /// The draws, dispatches and other commands that the host recorded.
    pub commands_recorded: u64,
    /// Main memory held by attachments, the picture's included.
    pub attachment_bytes_allocated: u64,
    /// The scene's instances.
    pub instances_total: u64,
    /// Those of them that culling did not remove altogether from every view.
    pub instances_drawn: u64,
    /// The device's own times and counts.
    pub device: Report,
}

/// A frame that the device has accepted. Dropping this does not cancel it.
#[derive(Debug)]
pub struct PendingFrame {
    pub(crate) submission: Submission,
    pub(crate) statistics: Statistics,
    /// Of the work that was done for it beforehand.
    pub(crate) earlier: Vec<Report>,
    pub(crate) clip_from_world: DMat4,
}

impl PendingFrame {
    /// The matrix that the frame is drawn with, to the [device's clip space](tegula_device). Depth is reversed: 1 at the
    /// near plane and 0 at the far one.
    ///
    /// An open near plane lies in front of the scene, and an open far plane at infinity. Under an orthographic lens both
    /// are moved up to the scene in any case.
    pub fn clip_from_world(&self) -> DMat4 {
        self.clip_from_world
    }

    /// Waits until the frame is drawn.
    pub fn wait(self) -> Result<Statistics> {
        let mut report = self.submission.wait()?;
        if report.commands_dropped > 0 {
            let lost = format!("{} indirect commands found no room", report.commands_dropped);
            return Err(tegula_device::Error::Failed(lost).into());
        }
        // If a kernel culled the frame, its count comes back with the report.
        let counted = report.read_back.pop().map(|bytes| bytemuck::pod_read_unaligned::<u32>(&bytes));
        let instances_drawn = counted.map_or(self.statistics.instances_drawn, u64::from);
        let earlier = self.earlier.into_iter().map(|device| Statistics { device, ..Statistics::default() });
        Ok(earlier.fold(Statistics { device: report, instances_drawn, ..self.statistics }, Statistics::after))
    }
}

impl Statistics {
    /// Adds the earlier groups of the same frame. Passes of one name become one.
    pub(crate) fn after(mut self, earlier: Self) -> Self {
        self.passes_declared += earlier.passes_declared;
        self.commands_recorded += earlier.commands_recorded;
        self.attachment_bytes_allocated = self.attachment_bytes_allocated.max(earlier.attachment_bytes_allocated);
        let (report, earlier) = (&mut self.device, earlier.device);
        report.time += earlier.time;
        report.commands_dropped += earlier.commands_dropped;
        if let Some((sum, more)) = report.simulated.as_mut().zip(earlier.simulated) {
            (sum.tasks, sum.longest_path) = (sum.tasks + more.tasks, sum.longest_path + more.longest_path);
            sum.on_cores += more.on_cores;
        }
        add_counters(&mut report.counters, earlier.counters);
        for pass in earlier.passes.into_iter().chain(std::mem::take(&mut report.passes)) {
            match report.passes.iter_mut().find(|known| known.label == pass.label) {
                Some(known) => known.time = known.time.zip(pass.time).map(|(a, b)| a + b),
                None => report.passes.push(pass),
            }
        }
        self
    }
}

fn add_counters(sum: &mut Counters, more: Counters) {
    sum.passes_executed += more.passes_executed;
    // The groups of a frame have much the same pipelines.
    sum.unspecialized_pipelines = sum.unspecialized_pipelines.max(more.unspecialized_pipelines);
    for (sum, more) in [
        (&mut sum.attachment_bytes_moved, more.attachment_bytes_moved),
        (&mut sum.instances_drawn, more.instances_drawn),
        (&mut sum.triangles_drawn, more.triangles_drawn),
        (&mut sum.draws_issued, more.draws_issued),
        (&mut sum.vertices_fetched, more.vertices_fetched),
        (&mut sum.vertex_shared_runs, more.vertex_shared_runs),
        (&mut sum.vertex_view_runs, more.vertex_view_runs),
        (&mut sum.vertex_deferred_runs, more.vertex_deferred_runs),
        (&mut sum.fragments_shaded, more.fragments_shaded),
    ] {
        *sum = sum.zip(more).map(|(a, b)| a + b);
    }
}
