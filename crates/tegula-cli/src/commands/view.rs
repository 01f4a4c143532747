//! `tegula view`.

use std::time::Instant;

use clap::Args;
use tegula_job::{Failure, Given};

use super::Subject;

pub(super) const EXAMPLES: &str = "\
Examples:
  tegula view
  tegula view model.glb --environment sky.hdr --background environment
  tegula view city.glb --device cpu --culling occlusion --size 960x540

The window lists its keys. Drop a model on it to open that.";

#[derive(Args)]
pub(crate) struct View {
    #[command(flatten)]
    subject: Subject,
}

impl View {
    #[cfg(feature = "viewer")]
    pub(super) fn run(self, given: &Given, started: Instant) -> Result<(), Failure> {
        self.subject.check_report(given, None)?;
        let Subject { model, report, options } = self.subject;
        let last_frame = tegula_viewer::run(model, options, started)?;
        report.zip(last_frame).map_or(Ok(()), |(path, report)| report.save(&path))
    }

    #[cfg(not(feature = "viewer"))]
    pub(super) fn run(self, _: &Given, _started: Instant) -> Result<(), Failure> {
        Err(Failure::Failed("Tegula was built without its `viewer` feature; `tegula render` writes a picture".into()))
    }
}
