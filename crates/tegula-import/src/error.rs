//! Why an import failed.

use std::fmt::{self, Display};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why an import failed. Its text is the place in the file and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    cause: String,
}

/// The broad reason for an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// Another file could not be read.
    Io(std::io::ErrorKind),
    /// The file breaks the rules of its format.
    Invalid,
    /// The file needs a format, version or extension that is not read.
    Unsupported,
    /// The file would take more than a limit allows.
    TooLarge,
    /// The file points to something that may not be read.
    Forbidden,
}

impl Error {
    /// An error with this text.
    pub fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, cause: cause.to_string() }
    }

    /// The broad reason.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn invalid(cause: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn unsupported(cause: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    pub(crate) fn too_many(what: &str, limit: usize) -> Self {
        Self::new(ErrorKind::TooLarge, format_args!("too many {what}; the limit is {limit}"))
    }

    /// Says which part of the file the cause lies in.
    pub(crate) fn within(self, part: impl Display) -> Self {
        Self { cause: format!("{part}: {}", self.cause), ..self }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

/// Parts an error that only costs a piece of the model (the inner one) from one that must end the import.
pub(crate) fn unless_too_large<T>(outcome: Result<T>) -> Result<Result<T>> {
    match outcome {
        Err(error) if error.kind == ErrorKind::TooLarge => Err(error),
        outcome => Ok(outcome),
    }
}
