//! `tegula render`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use tegula_job::{Failure, Given, Output, Report};

use super::Subject;

pub(super) const EXAMPLES: &str = "\
Examples:
  tegula render model.glb -o model.png --size 512x512 --background '#ffffff'
  tegula render room.glb -o room.exr --eye -2,1.6,3 --target 0,1,0 --environment sky.hdr
  tegula render model.glb -o views.png --orbit 24 --size 512x512 --aov depth,instance
  tegula render model.glb -o depths.png --orbit 24 --color off --aov depth
  tegula render model.glb -o set/ --layout nerf --normalize box --sphere 100 --seed 1 --size 512x512
  tegula render fox.glb -o fox.gif --animation Run --fps 25";

#[derive(Args)]
pub(crate) struct Render {
    /// The picture: .png, .jpg, .webp or .exr. Several get a number each, or go into one .gif or .apng.
    /// With --layout it is a folder
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    subject: Subject,
}

impl Render {
    pub(super) fn run(self, given: &Given, started: Instant) -> Result<(), Failure> {
        self.subject.check_report(given, Some(&self.output))?;
        let output = Output::new(&self.output, &self.subject.options)?;
        let mut job = self.subject.load(output.is_film(), started)?;
        let drawn = super::write(&mut job, &output, &self.subject.options)?;
        let save = |path: PathBuf| Report::new(&job, &drawn.statistics, drawn.times[0], drawn.times).save(&path);
        self.subject.report.map_or(Ok(()), save)
    }
}
