//! What a batch still has to do, and what has become of it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use tegula::DeviceOptions;
use tegula_job::{Failure, Given, Options, Output};

use crate::crew::default_jobs;
use crate::inputs::{MODEL_ENDINGS, find_models, name_of};
use crate::options::Shard;
use crate::record::{Entry, Record, Stamp};
use crate::task::Setup;
use crate::{BatchOptions, PassedOver, Task, partial};

/// The models of a batch that are missing or have changed.
pub struct Backlog {
    models: Vec<PathBuf>,
    skipped: usize,
    passed_over: PassedOver,
    setup: Setup,
    /// The number of workers that was asked for.
    jobs: Option<u16>,
    device: DeviceOptions,
    record: Record,
}

/// How many models came to what.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// Rendered by this run.
    pub rendered: usize,
    /// Done by an earlier one.
    pub skipped: usize,
    /// Refused, crashed or given up.
    pub failed: usize,
}

impl Backlog {
    /// Checks the options, finds the models, and makes the output folder or reads its record.
    pub fn new(inputs: &[PathBuf], output: &Path, batch: &BatchOptions, given: &Given) -> Result<Self, Failure> {
        let words = given.words();
        let files = given.files().map(Stamp::of).collect();
        // What would fail for every model is told once.
        let (options, _) = Options::parse(&words)?;
        let mut settings = options.settings()?;
        options.plan()?;
        Output::in_folder(output, "model", &batch.format, &options)?;
        options.model.check_asset_root()?;
        options.load_lighting(&mut settings)?;

        let (found, passed_over) = find_models(inputs, output)?;
        if found.is_empty() {
            let others = if passed_over.0.is_empty() { String::new() } else { format!("; {passed_over}") };
            return Err(Failure::Unfit(format!("the inputs hold no .{} file{others}", MODEL_ENDINGS.join(", ."))));
        }
        let Shard { index, count } = batch.shard;
        let models = Vec::from_iter(found.into_iter().skip(index).step_by(count).map(|model| (name_of(&model), model)));

        let made = fs::create_dir_all(output).and_then(|()| dunce::canonicalize(output));
        let output = made.map_err(|cause| tegula::Error::Write { path: output.to_owned(), cause })?;
        let device = options.device();
        let mut options = given.that_change_output();
        options.insert("format".into(), batch.format.clone());

        let record = Record::in_folder(&output);
        let mut is_done = HashMap::<_, _>::from_iter(models.iter().map(|(name, _)| (name.as_str(), false)));
        record.read(|name, line| {
            if let Some(is_done) = is_done.get_mut(name) {
                *is_done = Entry::parse(line).is_some_and(|entry| entry.is_current(&options, &output));
            }
        })?;
        partial::remove_left(&output, |name| is_done.contains_key(name));

        let left = models.iter().filter(|(name, _)| !is_done[name.as_str()]);
        let left = Vec::from_iter(left.map(|(_, model)| model.clone()));
        let (format, timeout) = (batch.format.clone(), batch.timeout);
        Ok(Self {
            skipped: models.len() - left.len(),
            jobs: batch.jobs,
            device,
            models: left,
            passed_over,
            setup: Setup { output: output.into(), format, timeout, words, options, files },
            record,
        })
    }

    /// The number of models that are left.
    pub fn task_count(&self) -> usize {
        self.models.len()
    }

    /// The work for one of them.
    pub fn task(&self, index: usize) -> Option<Task> {
        Some(Task::new(self.models.get(index)?, &self.setup))
    }

    /// The number of models that an earlier run has done.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// The files in the input folders that are not models by their endings.
    pub fn passed_over(&self) -> &PassedOver {
        &self.passed_over
    }

    /// How many workers this machine should run for it, with the memory that is free now.
    pub fn jobs(&self) -> usize {
        let models = self.models.len();
        self.jobs.map_or_else(|| default_jobs(models, &self.device), usize::from).min(models)
    }

    /// The JSON Lines file.
    pub fn record_path(&self) -> &Path {
        self.record.path()
    }

    /// Adds what became of a task to the record.
    pub fn record(&self, entry: &Entry) -> Result<(), Failure> {
        self.record.append(entry)
    }

    /// When all tasks are back: leaves one line for each model, and nothing of workers that were lost.
    pub fn finish(&self) -> Result<(), Failure> {
        let names = std::collections::HashSet::<_>::from_iter(self.models.iter().map(|model| name_of(model)));
        partial::remove_left(Path::new(&self.setup.output), |name| names.contains(name));
        self.record.compact()
    }
}
