//! What can go wrong.

use std::io;
use std::path::PathBuf;

use tegula_scene::{ImageError, LoadError, SceneError};

/// The result of a call to the renderer.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A model, environment or list of lights cannot be loaded.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// A scene refused a value.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// Pixels or encoded bytes make no image.
    #[error(transparent)]
    Image(#[from] ImageError),
    /// The device cannot be opened, refused the work or failed.
    #[error(transparent)]
    Device(#[from] tegula_device::Error),
    /// The passes of a frame do not fit together.
    #[error(transparent)]
    Graph(tegula_graph::Error),
    /// A setting or the view makes no sense.
    #[error("{what} must be {rule}")]
    #[non_exhaustive]
    Invalid {
        /// The setting.
        what: &'static str,
        /// What it has to be.
        rule: &'static str,
    },
    /// A technique, or tessellation, was asked for by name and cannot run on the device.
    #[error("{what} cannot run: {reason}")]
    #[non_exhaustive]
    Unsupported {
        /// Its name.
        what: &'static str,
        /// What the device lacks.
        reason: tegula_device::Violation,
    },
    /// The host has no room for the pictures that are drawn at once.
    #[error("the results need {} MiB of memory, which is more than is free; ask for a smaller size or fewer outputs", bytes.div_ceil(1 << 20))]
    #[non_exhaustive]
    OutOfMemory {
        /// What they need.
        bytes: u64,
    },
    /// A picture, or a folder of them, cannot be read.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file or the folder.
        path: PathBuf,
        /// Why not.
        cause: io::Error,
    },
    /// The layout of a data set cannot hold a picture. Nothing of that picture was written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Layout {
        /// The folder of the data set.
        path: PathBuf,
        /// Why not.
        cause: String,
    },
    /// A file cannot be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// Why not.
        cause: io::Error,
    },
}

impl From<tegula_graph::Error> for Error {
    fn from(error: tegula_graph::Error) -> Self {
        match error {
            tegula_graph::Error::Device(error) => Self::Device(error),
            other => Self::Graph(other),
        }
    }
}

pub(crate) fn require(holds: bool, what: &'static str, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Invalid { what, rule }) }
}
