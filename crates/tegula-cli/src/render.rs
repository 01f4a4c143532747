//! `tegula render`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use tegula::FileFormat;

use crate::failure::Failure;
use crate::job::Job;
use crate::options::Options;
use crate::report::Report;

#[derive(Args)]
pub(crate) struct Render {
    /// The picture: .png, .jpg, .webp or .exr
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Render {
    pub(crate) fn run(self, started: Instant) -> Result<(), Failure> {
        let mut job = Job::load(&self.options, FileFormat::of(&self.output)?.encoding(), started)?;
        let (statistics, time) = job.draw(job.view)?;
        job.picture.save(&self.output)?;
        self.options.report.map_or(Ok(()), |path| Report::new(&job, &statistics, time, vec![time]).save(&path))
    }
}
