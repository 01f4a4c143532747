//! What can go wrong, and what is only worth a warning.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::printable::printable;

/// Why a scene refused a value. The scene is unchanged.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// An id that this scene did not give out.
    #[error("the scene has no {kind} {index}")]
    UnknownId {
        /// What the id stands for, such as `"mesh"`.
        kind: &'static str,
        /// The id's index.
        index: usize,
    },
    /// A vertex attribute that is longer or shorter than the positions.
    #[error("there are {found} {attribute} for {expected} positions")]
    AttributeLength {
        /// The attribute, such as `"normals"`.
        attribute: &'static str,
        /// Its length.
        found: usize,
        /// The number of positions.
        expected: usize,
    },
    /// A number of indices, or of vertices without indices, that does not divide by three.
    #[error("{corners} corners do not make whole triangles")]
    IncompleteTriangle {
        /// The number of corners.
        corners: usize,
    },
    /// An index past the last vertex.
    #[error("index {index} is out of range: there are {vertices} vertices")]
    IndexOutOfRange {
        /// The largest index.
        index: u32,
        /// The number of vertices.
        vertices: usize,
    },
    /// A number that is not finite or is outside its range.
    #[error("{what} must be {rule}")]
    InvalidValue {
        /// The value's name.
        what: &'static str,
        /// What would be accepted.
        rule: &'static str,
    },
    /// More items than 32-bit ids can number.
    #[error("too many {0}")]
    TooMany(&'static str),
}

/// Fails with [`SceneError::InvalidValue`] unless `holds`.
pub(crate) fn require(holds: bool, what: &'static str, rule: &'static str) -> Result<(), SceneError> {
    if holds { Ok(()) } else { Err(SceneError::InvalidValue { what, rule }) }
}

/// Why an image could not be made or decoded.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// The bytes are in no format that is read. The text says what they are.
    #[error("{0}; only PNG, JPEG, WebP, KTX2, BMP, GIF and TGA are read")]
    UnsupportedFormat(&'static str),
    /// The decoder gave up.
    #[error("damaged {format} data: {cause}")]
    Damaged {
        /// The format's name.
        format: &'static str,
        /// What the decoder found.
        cause: String,
    },
    /// No pixels, or more than the limit.
    #[error("the size {width}x{height} is not between 1 and {} pixels", crate::image::MAX_PIXELS)]
    Size {
        /// The width in pixels.
        width: u64,
        /// The height in pixels.
        height: u64,
    },
    /// A pixel buffer that does not fit the image.
    #[error("the pixel buffer has length {found}, but the image needs {expected}")]
    BufferLength {
        /// The buffer's length.
        found: usize,
        /// The length that fits.
        expected: usize,
    },
    /// The file that holds the image could not be read.
    #[error("{0}")]
    Unreadable(String),
}

/// Why a file could not be loaded. Its text is one line with the file and the cause.
#[derive(Clone, Debug)]
pub struct LoadError {
    path: Option<PathBuf>,
    kind: LoadErrorKind,
    cause: String,
}

/// The broad reason for a [`LoadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// The file, or one that it needs, could not be read.
    Io(std::io::ErrorKind),
    /// The file breaks the rules of its format.
    Invalid,
    /// The file needs a format, version or extension that is not read.
    Unsupported,
    /// The file would take more than a limit allows.
    TooLarge,
    /// The file points to something that may not be read, such as a network address.
    Forbidden,
}

impl LoadError {
    /// The file that was being loaded, unless it came as bytes.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The broad reason.
    pub fn kind(&self) -> LoadErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: LoadErrorKind, cause: impl fmt::Display) -> Self {
        Self { path: None, kind, cause: printable(&cause.to_string()) }
    }

    pub(crate) fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(LoadErrorKind::Invalid, cause)
    }

    pub(crate) fn unsupported(cause: impl fmt::Display) -> Self {
        Self::new(LoadErrorKind::Unsupported, cause)
    }

    pub(crate) fn unknown_variant(wanted: &str, names: &[String]) -> Self {
        let names = if names.is_empty() { "none".into() } else { format!("{names:?}") };
        Self::invalid(format_args!("there is no variant {wanted:?}: the file has {names}"))
    }

    pub(crate) fn io(error: std::io::Error) -> Self {
        Self::new(LoadErrorKind::Io(error.kind()), error)
    }

    /// Says which part of the file the cause lies in.
    pub(crate) fn within(self, part: impl fmt::Display) -> Self {
        Self { cause: format!("{}: {}", printable(&part.to_string()), self.cause), ..self }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "{}: {}", printable(&path.to_string_lossy()), self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for LoadError {}

impl From<SceneError> for LoadError {
    fn from(error: SceneError) -> Self {
        let too_many = matches!(error, SceneError::TooMany(_));
        Self::new(if too_many { LoadErrorKind::TooLarge } else { LoadErrorKind::Invalid }, error)
    }
}

impl From<ImageError> for LoadError {
    fn from(error: ImageError) -> Self {
        let kind = match error {
            ImageError::UnsupportedFormat(_) => LoadErrorKind::Unsupported,
            ImageError::Size { width, height } if width > 0 && height > 0 => LoadErrorKind::TooLarge,
            _ => LoadErrorKind::Invalid,
        };
        Self::new(kind, error)
    }
}

/// Something in a file that was left out or mended. It prints, and serializes, as one line of text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// A texture is missing or unreadable, and its material does without it, or without the part that is missing.
    Texture,
    /// An optional extension is ignored.
    Extension,
    /// Valid content is not drawn, or not as the file describes it.
    NotDrawn,
    /// The file breaks a rule, and the loader worked around it.
    Mended,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: impl fmt::Display) -> Self {
        Self { kind, message: printable(&message.to_string()) }
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.message)
    }
}
