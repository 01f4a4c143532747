//! One line of the record.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};

use crate::Task;

const VERSION: u32 = 1;

/// What became of one model.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    version: u32,
    /// Its absolute path, as text.
    pub model: String,
    /// Its folder in the output folder.
    pub(crate) folder: String,
    pub(crate) status: Status,
    /// Why it is not done.
    pub error: Option<String>,
    /// What was left out or mended, and why its pictures may be useless.
    pub warnings: Vec<String>,
    /// What `--exposure auto` came to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) exposure: Option<f32>,
    pub(crate) seconds: f64,
    /// From the output folder.
    pub(crate) outputs: Vec<String>,
    /// Of all outputs together. It finds files that a power cut has emptied.
    pub(crate) output_bytes: u64,
    options: BTreeMap<String, String>,
    /// Every file that the outputs depend on.
    pub(crate) inputs: Vec<Stamp>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Done,
    Failed,
    Crashed,
    Timeout,
}

/// The state of a file. One that is not there has no size and no time.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    path: StoredPath,
    bytes: Option<u64>,
    /// Seconds since 1970, as text, since many readers of JSON would round the nanoseconds.
    modified: Option<String>,
}

/// Text, unless the path is not Unicode.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum StoredPath {
    Text(String),
    Raw(std::ffi::OsString),
}

impl Entry {
    /// The entry of a task that has no outputs yet.
    pub(crate) fn new(task: &Task, status: Status, error: Option<String>) -> Self {
        Self {
            version: VERSION,
            model: task.model().to_string_lossy().into_owned(),
            folder: task.name(),
            status,
            error,
            warnings: Vec::new(),
            exposure: None,
            seconds: 0.0,
            outputs: Vec::new(),
            output_bytes: 0,
            options: task.setup.options.clone(),
            inputs: Vec::new(),
        }
    }

    /// The entry of a task whose result never came back.
    pub fn lost(task: &Task, cause: String) -> Self {
        Self::new(task, Status::Crashed, Some(cause))
    }

    /// Its error in a line that names the model once.
    pub fn complaint(&self) -> Option<String> {
        let error = self.error.as_ref()?;
        Some(if error.starts_with(&self.model) { error.clone() } else { format!("{}: {error}", self.model) })
    }

    /// `None` for a line that this release cannot read.
    pub(crate) fn parse(line: &[u8]) -> Option<Self> {
        serde_json::from_slice(line).ok().filter(|entry: &Self| entry.version == VERSION)
    }

    /// Whether rendering again with these options would only give what `output` has.
    pub(crate) fn is_current(&self, options: &BTreeMap<String, String>, output: &Path) -> bool {
        let bytes = |name: &String| output.join(name).metadata().ok().map(|found| found.len());
        self.status == Status::Done
            && self.options == *options
            && self.inputs.iter().all(|stamp| *stamp == Stamp::of(&stamp.path()))
            && self.outputs.iter().map(bytes).sum::<Option<u64>>() == Some(self.output_bytes)
    }
}

impl Stamp {
    pub(crate) fn of(path: &Path) -> Self {
        let path = dunce::simplified(path);
        let found = path.metadata().ok();
        let age = found.as_ref().and_then(|found| found.modified().ok()?.duration_since(UNIX_EPOCH).ok());
        Self {
            path: path.to_str().map_or_else(|| StoredPath::Raw(path.into()), |text| StoredPath::Text(text.into())),
            bytes: found.map(|found| found.len()),
            modified: age.map(|age| format!("{}.{:09}", age.as_secs(), age.subsec_nanos())),
        }
    }

    fn path(&self) -> PathBuf {
        match &self.path {
            StoredPath::Text(text) => text.into(),
            StoredPath::Raw(raw) => raw.into(),
        }
    }
}
