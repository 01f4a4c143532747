//! `tegula bench`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use tegula::{Encoding, FileFormat, Statistics, View};

use crate::failure::Failure;
use crate::job::Job;
use crate::options::Options;
use crate::report::Report;

const WARM_UP_FRAMES: u32 = 2;
/// The eye moves by this share of its distance from the target for each frame, so that no two frames are the same.
const NUDGE: f64 = 1e-4;

#[derive(Args)]
pub(crate) struct Bench {
    /// The number of timed frames, after two that warm up
    #[arg(long, value_name = "N", default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Also write the last frame: .png, .jpg, .webp or .exr
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Bench {
    pub(crate) fn run(self, started: Instant) -> Result<(), Failure> {
        let format = self.output.as_ref().map(FileFormat::of).transpose()?;
        let mut job = Job::load(&self.options, Encoding::Srgb8, started)?;
        let (mut statistics, mut times) = (Statistics::default(), Vec::new());
        for remaining in (0..WARM_UP_FRAMES + self.frames).rev() {
            let (counted, time) = job.draw(nudged(job.view, remaining))?;
            statistics = counted;
            times.push(time);
        }
        let timed = times.split_off(WARM_UP_FRAMES as usize);
        if let Some((path, format)) = self.output.zip(format) {
            if format.encoding() != Encoding::Srgb8 {
                job.renderer.settings.encoding = format.encoding();
                job.draw(job.view)?;
            }
            job.picture.save(path)?;
        }
        let report = Report::new(&job, &statistics, times[0], timed);
        self.options.report.map_or(Ok(()), |path| report.save(&path))?;
        report.print()
    }
}

/// The view `steps` frames before the given one, with its eye moved sideways.
fn nudged(mut view: View, steps: u32) -> View {
    if let (Some(eye), Some(target)) = (&mut view.eye, view.target) {
        let sideways = (target - *eye).normalize().any_orthonormal_vector();
        *eye += sideways * (eye.distance(target) * NUDGE * f64::from(steps));
    }
    view
}
