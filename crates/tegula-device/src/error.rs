//! What can go wrong, and which rule was broken.

use crate::{Family, Feature, Format};

/// The result of a device call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a device call failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The call breaks a rule of the API.
    #[error("{object}: {violation}")]
    Invalid {
        /// The pass, pipeline or resource, such as ``pass `shadows` ``.
        object: String,
        /// The rule.
        violation: Violation,
    },
    /// The device could not allocate something.
    #[error("{object}: the device is out of memory")]
    OutOfMemory {
        /// What was being allocated.
        object: String,
    },
    /// No device of the requested kind can be opened.
    #[error("no such device: {0}")]
    Unavailable(String),
    /// The device stopped working or its driver refused valid work.
    #[error("the device failed: {0}")]
    Failed(String),
}

/// A rule of the device API that a call broke. The wording of its messages and of its text fields can change.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum Violation {
    #[error("{what} is {value}, and the device's limit is {limit}")]
    Limit { what: &'static str, value: u64, limit: u64 },
    #[error("{what} must not be zero")]
    Zero { what: &'static str },
    #[error("{0} must be finite")]
    NotFinite(&'static str),
    #[error("{what} ends at {end}, past the {available} that exist")]
    OutOfRange { what: &'static str, end: u64, available: u64 },
    #[error("{what} is {value}, which is no multiple of {alignment}")]
    Misaligned { what: &'static str, value: u64, alignment: u64 },
    #[error("{given} bytes were given where {needed} are needed")]
    DataSize { given: usize, needed: usize },
    #[error("the device lacks {0}")]
    Unsupported(Feature),
    #[error("family {family} lacks {feature}; that needs {}", Family::list(.feature.families()))]
    Family { feature: Feature, family: Family },
    #[error("`{0}` belongs to another device")]
    Foreign(String),
    #[error("{0} samples per pixel are not supported; use 1 or 4")]
    SampleCount(u32),
    #[error("{format:?} cannot be {purpose}")]
    Format { format: Format, purpose: &'static str },
    #[error("texture `{texture}` is {kind}, so it cannot be {purpose}")]
    Texture { texture: String, kind: &'static str, purpose: &'static str },
    #[error("buffer `{buffer}` lives in tile memory, so it cannot be {purpose}")]
    TileBuffer { buffer: String, purpose: &'static str },
    #[error("vertex amplification starts at a count of 2, not {0}")]
    AmplificationCount(u32),
    #[error("shader `{module}` has no {stage} entry point `{name}`")]
    EntryPoint { module: &'static str, stage: &'static str, name: String },
    #[error("function constant `{name}` {problem}")]
    Constant { name: String, problem: &'static str },
    #[error("{stage} location {location} {problem}")]
    Interface { stage: &'static str, location: u32, problem: &'static str },
    #[error("binding {slot} (`{name}`) {problem}")]
    Binding { slot: u32, name: &'static str, problem: String },
    #[error("`{0}` is both written and read in another way")]
    Hazard(String),
    #[error("the attachments do not fit together: {0}")]
    Attachments(&'static str),
    #[error("pipeline `{pipeline}` was made for other targets: {problem}")]
    Targets { pipeline: String, problem: String },
    #[error("no {0} was set")]
    Unset(&'static str),
    #[error("the viewport must be finite, inside the targets and have depths from 0 to 1")]
    Viewport,
    #[error("a sample's position must be at least 0 and below 1 along both axes")]
    SamplePosition,
    #[error("pipeline `{0}` writes attachments, so it runs only as a tile shader")]
    TileShader(String),
}

impl Violation {
    /// Names the object that broke the rule.
    pub(crate) fn of(self, kind: &str, label: &str) -> Error {
        Error::Invalid { object: format!("{kind} `{label}`"), violation: self }
    }

    pub(crate) fn limit(what: &'static str, value: impl Into<u64>, limit: impl Into<u64>) -> Result<(), Self> {
        let (value, limit) = (value.into(), limit.into());
        if value > limit { Err(Self::Limit { what, value, limit }) } else { Ok(()) }
    }

    pub(crate) fn range(what: &'static str, end: impl Into<u64>, available: impl Into<u64>) -> Result<(), Self> {
        let (end, available) = (end.into(), available.into());
        if end > available { Err(Self::OutOfRange { what, end, available }) } else { Ok(()) }
    }

    pub(crate) fn aligned(what: &'static str, value: u64, alignment: u64) -> Result<(), Self> {
        if value.is_multiple_of(alignment) { Ok(()) } else { Err(Self::Misaligned { what, value, alignment }) }
    }
}
