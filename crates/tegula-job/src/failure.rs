//! Why work did not finish.

use tegula::scene::{LoadError, SceneError};

/// Why work did not finish.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The options are wrong.
    #[error("{0}")]
    Usage(String),
    /// The model lacks what the options name, or has warnings under `--strict`.
    #[error("{0}")]
    Unfit(String),
    /// The system failed, or some of the work did.
    #[error("{0}")]
    Failed(String),
    /// The input or the device failed.
    #[error(transparent)]
    Library(tegula::Error),
}

impl Failure {
    /// 2 for wrong usage, else 1.
    pub fn exit_status(&self) -> u8 {
        if matches!(self, Self::Usage(_)) { 2 } else { 1 }
    }
}

impl From<tegula::Error> for Failure {
    fn from(error: tegula::Error) -> Self {
        match error {
            tegula::Error::Invalid { .. } => Self::Usage(error.to_string()),
            tegula::Error::Layout { .. } => Self::Unfit(error.to_string()),
            _ => Self::Library(error),
        }
    }
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        Self::Library(error.into())
    }
}

impl From<SceneError> for Failure {
    fn from(error: SceneError) -> Self {
        Self::Library(error.into())
    }
}
