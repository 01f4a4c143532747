//! `tegula bench`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use tegula::{Statistics, View};
use tegula_job::{Failure, Given, Output, Report};

use super::Subject;

pub(super) const EXAMPLES: &str = "\
Examples:
  tegula bench model.glb --frames 20 --device cpu
  tegula bench model.glb --technique visibility --merge off --report unmerged.json";

const WARM_UP_FRAMES: u32 = 2;
/// The eye moves by this share of its distance from the target for each frame, so that no two frames are the same.
const NUDGE: f64 = 1e-4;

#[derive(Args)]
pub(crate) struct Bench {
    /// The number of timed frames, after two that warm up
    #[arg(long, value_name = "N", default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Afterwards, also write what `render` would
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    subject: Subject,
}

impl Bench {
    pub(super) fn run(self, given: &Given, started: Instant) -> Result<(), Failure> {
        self.subject.check_report(given, self.output.as_deref())?;
        let output = self.output.map(|path| Output::new(&path, &self.subject.options)).transpose()?;
        let mut job = self.subject.load(output.as_ref().is_some_and(Output::is_film), started)?;
        let (mut statistics, mut times) = (Statistics::default(), Vec::new());
        for remaining in (0..WARM_UP_FRAMES + self.frames).rev() {
            let started = Instant::now();
            job.sequence.go_to(times.len())?;
            let views = Vec::from_iter(job.sequence.views.iter().map(|&view| nudged(view, remaining)));
            job.renderer.forget_light();
            statistics = job.renderer.render_views(&job.sequence.scene, &views, |_, _| Ok::<(), Failure>(()))?;
            times.push(started.elapsed());
        }
        let timed = times.split_off(WARM_UP_FRAMES as usize);
        let report = Report::new(&job, &statistics, times[0], timed);
        if let Some(output) = output {
            super::write(&mut job, &output, &self.subject.options)?;
        }
        // A long run's figures are not lost with a file that cannot be written.
        let saved = self.subject.report.map_or(Ok(()), |path| report.save(&path));
        report.print().and(saved)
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
