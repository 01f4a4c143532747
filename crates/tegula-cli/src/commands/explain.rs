//! `tegula explain`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use tegula_job::{Failure, interrupt, terminal};

use super::Subject;

pub(super) const EXAMPLES: &str = "\
Examples:
  tegula explain model.glb --technique tiled-deferred -o plan.svg
  tegula explain model.glb --family common2";

#[derive(Args)]
pub(crate) struct Explain {
    /// Also draw the plan
    #[arg(short, long, value_name = "FILE.svg")]
    output: Option<PathBuf>,
    #[command(flatten)]
    subject: Subject,
}

impl Explain {
    pub(super) fn run(self, started: Instant) -> Result<(), Failure> {
        if let Some(path) = self
            .output
            .as_ref()
            .filter(|path| !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")))
        {
            return Err(Failure::Usage(format!("{}: a plan is drawn as .svg", path.display())));
        }
        if self.subject.report.is_some() {
            return Err(Failure::Usage("`explain` draws no frame, so there is nothing for `--report` to tell".into()));
        }
        let mut job = self.subject.load(false, started)?;
        let tegula::Explanation { technique, plan, .. } =
            job.renderer.explain(&job.sequence.scene, &job.sequence.views)?;
        if let Some(path) = self.output {
            interrupt::write_text(&path, &plan.to_svg())?;
        }
        terminal::print(&format!("{technique} on {}\n\n{plan}", job.renderer.device().info().name))
    }
}
