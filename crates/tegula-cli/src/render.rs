//! `tegula render`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use crate::failure::Failure;
use crate::job::Job;
use crate::options::Options;
use crate::output::Output;
use crate::report::Report;

#[derive(Args)]
pub(crate) struct Render {
    /// The picture: .png, .jpg, .webp or .exr. Several get a number each, or go into one .gif or .apng
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Render {
    pub(crate) fn run(self, started: Instant) -> Result<(), Failure> {
        let output = Output::new(&self.output, self.options.animation.fps)?;
        let mut job = Job::load(&self.options, output.encoding(), output.is_film(), started)?;
        let drawn = output.write(&mut job)?;
        self.options
            .report
            .map_or(Ok(()), |path| Report::new(&job, &drawn.statistics, drawn.times[0], drawn.times).save(&path))
    }
}
