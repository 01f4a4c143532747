//! One model's work, and what a worker says about it. Both travel as lines of JSON between processes of one release.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::inputs::name_of;
use crate::partial::Partial;
use crate::record::{Entry, Stamp};

/// All that any machine which sees the same files needs to render one model.
#[derive(Clone, Serialize, Deserialize)]
pub struct Task {
    model: OsString,
    pub(crate) setup: Setup,
    /// Tells this try's partial folder from that of another, which may still be running on a machine that was given up.
    pub(crate) attempt: u32,
}

/// What all tasks of a batch share. A worker serves one setup.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub output: OsString,
    pub format: String,
    pub timeout: Option<Duration>,
    /// The options of `render`.
    pub words: Vec<OsString>,
    /// Those that change the output, as the record has them.
    pub options: BTreeMap<String, String>,
    /// The files that they name.
    pub files: Vec<Stamp>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Reply {
    /// It has begun, or has drawn a picture.
    Working,
    Finished(Box<Entry>),
    /// It could not render any model, as when the device does not open.
    Unable(String),
}

impl Task {
    pub(crate) fn new(model: &Path, setup: &Setup) -> Self {
        Self { model: model.into(), setup: setup.clone(), attempt: 0 }
    }

    pub(crate) fn model(&self) -> &Path {
        Path::new(&self.model)
    }

    pub(crate) fn name(&self) -> String {
        name_of(self.model())
    }

    /// Where the outputs end up.
    pub(crate) fn folder(&self) -> PathBuf {
        Path::new(&self.setup.output).join(self.name())
    }

    /// Where they are written.
    pub(crate) fn partial(&self) -> Partial {
        Partial::new(Path::new(&self.setup.output), &self.name(), self.attempt)
    }
}
