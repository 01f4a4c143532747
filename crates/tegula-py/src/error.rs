//! Failures as Python's ordinary exceptions.

use std::io;
use std::path::Path;

use pyo3::exceptions::{PyIndexError, PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use tegula::scene::{ImageError, LoadErrorKind, SceneError};
use tegula_job::Failure;

pyo3::create_exception!(tegula, LoadError, PyValueError, "A file is damaged, unsupported, too large or forbidden.");

/// An exception that `?` can make of the errors of other crates.
pub(crate) struct Raise(PyErr);

pub(crate) type Result<T> = std::result::Result<T, Raise>;

pub(crate) fn invalid(cause: impl ToString) -> Raise {
    Raise(PyValueError::new_err(cause.to_string()))
}

/// The subclass of `OSError` for this kind, with the file in its `filename`.
fn os_error(kind: io::ErrorKind, text: String, path: Option<&Path>) -> PyErr {
    let name = match kind {
        io::ErrorKind::NotFound => "ENOENT",
        io::ErrorKind::PermissionDenied => "EACCES",
        io::ErrorKind::IsADirectory => "EISDIR",
        io::ErrorKind::NotADirectory => "ENOTDIR",
        io::ErrorKind::StorageFull => "ENOSPC",
        _ => return io::Error::new(kind, text).into(),
    };
    pyo3::exceptions::PyOSError::new_err(OsErrorArguments(name, text, path.map(|path| path.as_os_str().to_owned())))
}

/// The name of an `errno`, the text and the file. They become Python objects only once the GIL is held.
struct OsErrorArguments(&'static str, String, Option<std::ffi::OsString>);

impl pyo3::PyErrArguments for OsErrorArguments {
    fn arguments(self, py: Python<'_>) -> Py<PyAny> {
        let Self(name, text, path) = self;
        let number = py.import("errno").and_then(|errno| errno.getattr(name)?.extract::<i32>());
        // Python adds the number and the file itself.
        let cause = path
            .as_ref()
            .and_then(|path| text.split_once(&format!("{}: ", path.display())))
            .map_or(&*text, |(_, cause)| cause);
        (number.unwrap_or(0), cause.split(" (os error").next().unwrap_or(cause).to_owned(), path).arguments(py)
    }
}

impl From<Failure> for Raise {
    fn from(failure: Failure) -> Self {
        let text = failure.to_string();
        Self(match failure {
            Failure::Library(tegula::Error::Load(error)) => match error.kind() {
                LoadErrorKind::Io(kind) => os_error(kind, text, error.path()),
                _ => LoadError::new_err(text),
            },
            Failure::Library(tegula::Error::OutOfMemory { .. }) => PyMemoryError::new_err(text),
            Failure::Library(tegula::Error::Write { path, cause }) => os_error(cause.kind(), text, Some(&path)),
            Failure::Library(tegula::Error::Read { path, cause, .. }) => match cause.kind() {
                io::ErrorKind::InvalidData | io::ErrorKind::Other => LoadError::new_err(text),
                kind => os_error(kind, text, Some(&path)),
            },
            Failure::Library(tegula::Error::Scene(SceneError::UnknownId { .. })) => PyIndexError::new_err(text),
            Failure::Usage(_) | Failure::Unfit(_) | Failure::Library(tegula::Error::Scene(_)) => {
                PyValueError::new_err(text)
            }
            Failure::Failed(_) | Failure::Library(_) => PyRuntimeError::new_err(text),
        })
    }
}

macro_rules! raise_from {
    ($($error:ty => $convert:expr),* $(,)?) => {
        $(impl From<$error> for Raise {
            fn from(error: $error) -> Self {
                $convert(error).into()
            }
        })*
    };
}

raise_from! {
    tegula::Error => Failure::from,
    tegula::scene::LoadError => Failure::from,
    SceneError => Failure::from,
    clap::Error => Failure::from,
    ImageError => |error: ImageError| Failure::Usage(error.to_string()),
    serde_json::Error => |error: serde_json::Error| Failure::Usage(without_place(&error)),
}

/// The JSON was the package's own, so its lines and columns tell the user nothing.
fn without_place(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().into()
}

impl From<PyErr> for Raise {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Raise> for PyErr {
    fn from(raise: Raise) -> Self {
        raise.0
    }
}
