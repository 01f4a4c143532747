//! What a frame cost.

use tegula_device::{Buffer, Device, Report, Submission};

use crate::Result;

/// The work of one frame.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// The name of the technique that ran.
    pub technique: &'static str,
    /// The passes that the technique consists of, before any are merged.
    pub passes_declared: u64,
    /// The draws, dispatches and other commands that the host recorded.
    pub commands_recorded: u64,
    /// Main memory held by attachments, the picture's included.
    pub attachment_bytes_allocated: u64,
    /// The scene's instances.
    pub instances_total: u64,
    /// Those of them that culling did not remove altogether.
    pub instances_drawn: u64,
    /// The device's own times and counts.
    pub device: Report,
}

/// A frame that the device has accepted. Dropping this does not cancel it.
pub struct PendingFrame {
    pub(crate) submission: Submission,
    pub(crate) statistics: Statistics,
    /// A buffer that starts with the count, if a kernel culls.
    pub(crate) drawn_instances: Option<(Device, Buffer)>,
}

impl PendingFrame {
    /// Waits until the frame is drawn. If a kernel culled it, reading that kernel's count also waits for later frames.
    pub fn wait(self) -> Result<Statistics> {
        let mut statistics = Statistics { device: self.submission.wait()?, ..self.statistics };
        if let Some((device, buffer)) = self.drawn_instances {
            let mut count = [0_u32];
            device.read_buffer(&buffer, 0, &mut count)?;
            statistics.instances_drawn = count[0].into();
        }
        Ok(statistics)
    }
}
