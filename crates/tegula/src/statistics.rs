//! What a frame cost.

use tegula_device::{Report, Submission};

use crate::Result;

/// The work of one frame.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// The name of the technique that ran.
    pub technique: &'static str,
    /// The passes that the technique consists of, before any are merged.
    pub passes_declared: u64,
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
}

impl PendingFrame {
    /// Waits until the frame is drawn.
    pub fn wait(self) -> Result<Statistics> {
        Ok(Statistics { device: self.submission.wait()?, ..self.statistics })
    }
}
