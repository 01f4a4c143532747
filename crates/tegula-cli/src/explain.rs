//! `tegula explain`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use tegula::Encoding;

use crate::failure::Failure;
use crate::job::Job;
use crate::options::Options;

#[derive(Args)]
pub(crate) struct Explain {
    /// Also draw the plan
    #[arg(short, long, value_name = "FILE.svg")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Explain {
    pub(crate) fn run(self, started: Instant) -> Result<(), Failure> {
        if let Some(path) = self
            .output
            .as_ref()
            .filter(|path| !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")))
        {
            return Err(Failure::Usage(format!("{}: a plan is drawn as .svg", path.display())));
        }
        if self.options.report.is_some() {
            return Err(Failure::Usage("`explain` draws no frame, so there is nothing for `--report` to tell".into()));
        }
        let mut job = Job::load(&self.options, Encoding::Srgb8, false, started)?;
        let (technique, plan) = job.renderer.explain(&job.scene, &job.views)?;
        if let Some(path) = self.output {
            tegula::write_file(&path, |file| file.write_all(plan.to_svg().as_bytes()))?;
        }
        crate::print(&format!("{technique} on {}\n\n{plan}", job.renderer.device().info().name))
    }
}
