//! A batch's backlog, and its tasks as text that any executor can carry.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use clap::{Args, FromArgMatches};
use pyo3::prelude::*;
use tegula_batch::{BatchOptions, Entry, Launcher, Supervisor, Task, run_here};
use tegula_job::{Failure, Given, Options};

use crate::error::{Raise, Result, invalid};
use crate::process::{PerProcess, in_background};

/// From the words that run the `tegula` command.
pub(crate) fn launcher_of(words: Vec<OsString>) -> Launcher {
    let mut words = words.into_iter();
    Launcher { program: words.next().unwrap_or_default(), arguments: words.collect() }
}

#[pyclass(frozen, module = "tegula._native")]
pub(crate) struct Backlog(tegula_batch::Backlog);

impl Backlog {
    fn nth(&self, index: usize) -> Result<Task> {
        self.0.task(index).ok_or_else(|| invalid("the batch has no such task"))
    }
}

#[pymethods]
impl Backlog {
    #[new]
    fn new(py: Python<'_>, inputs: Vec<PathBuf>, output: PathBuf, words: Vec<OsString>) -> Result<Self> {
        let matches = BatchOptions::augment_args(Options::command()).try_get_matches_from(words)?;
        let batch = BatchOptions::from_arg_matches(&matches)?;
        in_background(py, || Ok(Self(tegula_batch::Backlog::new(&inputs, &output, &batch, &Given::of(&matches))?)))
    }

    #[getter]
    fn task_count(&self) -> usize {
        self.0.task_count()
    }

    #[getter]
    fn skipped(&self) -> usize {
        self.0.skipped()
    }

    #[getter]
    fn passed_over(&self) -> std::collections::BTreeMap<String, usize> {
        self.0.passed_over().0.clone()
    }

    #[getter]
    fn record_path(&self) -> OsString {
        self.0.record_path().into()
    }

    fn task(&self, index: usize) -> Result<String> {
        Ok(serde_json::to_string(&self.nth(index)?)?)
    }

    /// The entry of a task whose result never came back.
    fn lost(&self, index: usize, cause: String) -> Result<String> {
        Ok(serde_json::to_string(&Entry::lost(&self.nth(index)?, cause))?)
    }

    fn record(&self, py: Python<'_>, entry: &str) -> Result<()> {
        py.detach(|| Ok(self.0.record(&serde_json::from_str(entry)?)?))
    }

    fn finish(&self, py: Python<'_>) -> Result<()> {
        py.detach(|| Ok(self.0.finish()?))
    }

    /// Runs, records and finishes all tasks on this machine, and calls `observe` with each entry.
    fn run_here(&self, py: Python<'_>, launcher: Vec<OsString>, observe: Py<PyAny>) -> Result<()> {
        let observe = |entry: Option<&Entry>, _| {
            let entry = entry.map(serde_json::to_string).transpose()?;
            Python::attach(|py| {
                entry.map(|entry| observe.call1(py, (entry,))).transpose()?;
                py.check_signals().map_err(Raise::from)
            })
        };
        py.detach(|| run_here(&self.0, &launcher_of(launcher), observe).map(drop))
    }
}

/// Renders a task in one of this process's workers, and returns its entry.
#[pyfunction]
pub(crate) fn run_task(py: Python<'_>, task: &str, launcher: Vec<OsString>) -> Result<String> {
    /// Those that have nothing to do. Each thread that calls at once gets one.
    static IDLE: PerProcess<Mutex<Vec<Supervisor>>> = PerProcess::new();
    let (task, idle) = (serde_json::from_str(task)?, IDLE.get(py, || Ok(Mutex::default()))?);
    py.detach(|| {
        let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut supervisor = idle().pop().unwrap_or_else(|| Supervisor::new(launcher_of(launcher)));
        // An executor usually runs a task on each core.
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        let entry =
            supervisor.run(task, jobs, &|| false)?.ok_or_else(|| Failure::Failed("the task was cancelled".into()))?;
        idle().push(supervisor);
        Ok(serde_json::to_string(&entry)?)
    })
}
