//! Why a command did not finish, and the exit status that says so.

use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// The command line is wrong.
    #[error("{0}")]
    Usage(String),
    /// The input or the device failed.
    #[error("{0}")]
    Failed(String),
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        eprintln!("error: {self}");
        ExitCode::from(match self {
            Self::Failed(_) => 1,
            Self::Usage(_) => 2,
        })
    }
}

impl From<tegula::Error> for Failure {
    fn from(error: tegula::Error) -> Self {
        match error {
            tegula::Error::Invalid { .. } => Self::Usage(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

impl From<tegula::scene::LoadError> for Failure {
    fn from(error: tegula::scene::LoadError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<tegula::scene::SceneError> for Failure {
    fn from(error: tegula::scene::SceneError) -> Self {
        Self::Failed(error.to_string())
    }
}
