//! The progress bar. It is drawn only on a terminal, and only once the work has taken a while.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tegula_job::terminal;

/// A run that is over sooner shows no bar.
const PATIENCE: Duration = Duration::from_secs(1);

pub(crate) struct Progress(ProgressBar);

impl Progress {
    /// `things` is what is counted, in the plural.
    pub(crate) fn new(count: usize, things: &str) -> Self {
        let style = ProgressStyle::with_template(&format!("{{wide_bar}} {{pos}}/{{len}} {things}, {{eta}} left"));
        let bar = ProgressBar::new(count as u64).with_style(style.unwrap_or(ProgressStyle::default_bar()));
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    pub(crate) fn set(&self, done: usize) {
        if self.0.elapsed() > PATIENCE {
            self.0.set_position(done as u64);
        }
    }

    /// Writes a line above the bar.
    pub(crate) fn tell(&self, line: impl std::fmt::Display) {
        self.0.suspend(|| terminal::tell(line));
    }
}
