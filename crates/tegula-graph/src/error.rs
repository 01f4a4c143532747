//! What can go wrong, and in which pass.

use crate::printable::Printable;

/// The result of planning or recording a graph.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a graph cannot be planned or recorded.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pass breaks a rule of the graph.
    #[error("pass `{}`: {fault}", Printable(.pass))]
    Pass {
        /// The pass's name.
        pass: String,
        /// The rule.
        fault: Fault,
    },
    /// The device refused a resource or a command, or failed.
    #[error(transparent)]
    Device(#[from] tegula_device::Error),
}

/// A rule of the graph that a pass broke. A string is the name of a resource.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message says what its variant means")]
pub enum Fault {
    #[error("it uses a handle of another graph")]
    Foreign,
    #[error("it touches `{}`, or a part of it, without declaring that", Printable(.0))]
    Undeclared(String),
    #[error("it reads `{}`, or a part of it, which no earlier pass wrote or which a resolve used up", Printable(.0))]
    Unwritten(String),
    #[error("it writes `{}` and also uses it in another way", Printable(.0))]
    Conflict(String),
    #[error("it names levels or layers that `{}` does not have", Printable(.0))]
    OutOfRange(String),
    #[error("it needs a single level of `{}`", Printable(.0))]
    SeveralLevels(String),
    #[error("it can read the tiles of a single layer of `{}` only", Printable(.0))]
    SeveralLayers(String),
    #[error("`{}` differs from the pass in size or in its number of layers", Printable(.0))]
    Extent(String),
    #[error("`{}` has the wrong format for that kind of target", Printable(.0))]
    Format(String),
    #[error("it has several depth targets")]
    SeveralDepths,
    #[error("it has no target")]
    NoTargets,
    #[error("it reads no attachment and uses no tile buffer, so it has no tiles")]
    NoTiles,
}

impl Fault {
    pub(crate) fn of(self, pass: &str) -> Error {
        Error::Pass { pass: pass.to_owned(), fault: self }
    }
}
