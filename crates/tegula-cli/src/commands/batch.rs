//! `tegula batch`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use serde_json::json;
use tegula_batch::{Backlog, BatchOptions, Launcher, Tally, run_here};
use tegula_job::{Failure, Given, Options, Report, terminal};

use crate::progress::Progress;

pub(super) const EXAMPLES: &str = "\
Examples:
  tegula batch models/ -o thumbnails/ --size 256x256 --format webp
  tegula batch list.txt -o views/ --orbit 24 --size 512x512 --aov depth --timeout 120
  tegula batch models/ -o sets/ --layout nerf --normalize box --sphere 100 --seed 1 --size 512x512
  tegula batch models/ -o views/ --orbit 24 --shard $SLURM_ARRAY_TASK_ID/16

Each model gets a folder in the output folder, and a line in its batch.jsonl.";

#[derive(Args)]
pub(crate) struct BatchCommand {
    /// A model, a folder to search, a text file with a path on each line, or `-` for such a list on standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// Where the pictures and the record go
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    #[command(flatten)]
    batch: BatchOptions,
    /// Write this run's counts and time to this file
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,
    /// The workers get them as text.
    #[command(flatten)]
    _options: Options,
}

impl BatchCommand {
    pub(super) fn run(self, given: &Given, launcher: &Launcher, started: Instant) -> Result<(), Failure> {
        let backlog = Backlog::new(&self.inputs, &self.output, &self.batch, given)?;
        if backlog.passed_over().may_hold_models() {
            terminal::warn(&[backlog.passed_over().to_string()]);
        }
        let progress = Progress::new(backlog.task_count(), "models");
        let Tally { rendered, skipped, failed } = run_here(&backlog, launcher, |entry, tally| {
            if let Some(entry) = entry {
                entry.warnings.iter().for_each(|text| progress.tell(format_args!("warning: {}: {text}", entry.model)));
                entry.complaint().inspect(|text| progress.tell(format_args!("error: {text}")));
            }
            progress.set(tally.rendered + tally.failed);
            Ok::<(), Failure>(())
        })?;
        drop(progress);

        let seconds = started.elapsed().as_millis().max(1) as f64 / 1e3;
        if let Some(path) = &self.report {
            let rate = (rendered as f64 * 600.0 / seconds).round() / 10.0;
            let report = json!({
                "rendered": rendered, "skipped": skipped, "failed": failed, "seconds": seconds, "models_per_minute": rate,
                "passed_over": backlog.passed_over().0,
            });
            Report(report).save(path)?;
        }
        let summary = format!(
            "{rendered} rendered, {skipped} done before, {failed} failed, in {seconds:.1} s; the record is {}",
            backlog.record_path().display()
        );
        if failed > 0 {
            return Err(Failure::Failed(summary));
        }
        if std::io::stderr().is_terminal() {
            terminal::tell(summary);
        }
        Ok(())
    }
}
