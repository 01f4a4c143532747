//! Why a build fails.

use std::fmt;
use std::path::PathBuf;

/// Why shaders could not be translated.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A shader is invalid, or uses something that cannot be translated.
    #[error("{}:{line}: {message}", file.display())]
    #[non_exhaustive]
    Shader {
        /// The file that holds the fault.
        file: PathBuf,
        /// Its line, from 1.
        line: u32,
        /// What is wrong.
        message: String,
    },
    /// What the build script asked for does not fit a shader.
    #[error("{}: {message}", file.display())]
    #[non_exhaustive]
    Request {
        /// The shader.
        file: PathBuf,
        /// What is wrong.
        message: String,
    },
    /// A file could not be read or written.
    #[error("{}: {cause}", file.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        file: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
}

/// A build script that returns an error prints it with `Debug`, so that is the readable form too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A fault at a place in a module's joined text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fault {
    /// The byte offset.
    pub(crate) at: usize,
    pub(crate) message: String,
}

impl Fault {
    pub(crate) fn new(span: naga::Span, message: impl Into<String>) -> Self {
        Self { at: span.to_range().map_or(0, |range| range.start), message: message.into() }
    }

    pub(crate) fn unsupported(span: naga::Span, what: impl fmt::Display) -> Self {
        Self::new(span, format!("{what} cannot be translated for the CPU device"))
    }
}
