//! What an importer asks of its caller.

use std::borrow::Cow;
use std::fmt::Display;

use crate::error::Error;

/// A node, mesh, part or material, without its arrays.
pub(crate) const ITEM_BYTES: usize = 512;

/// The rules that an import runs under. An importer reaches nothing outside its file but through this.
pub trait Host {
    /// Sets aside `count` items of `size` bytes before they are allocated, or refuses. `what` names them.
    fn spend(&self, count: usize, size: usize, what: &str) -> Result<(), Error>;

    /// The bytes that can still be spent.
    fn remaining(&self) -> u64;

    /// The bytes of a file that the model names and needs as data, relative to the model's folder.
    fn read(&mut self, name: &str) -> Result<Vec<u8>, Error>;

    /// The text of these bytes, in whatever encoding they are.
    fn decode<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str>;

    /// Notes what was left out or mended. Repeats are dropped.
    fn warn(&mut self, kind: WarningKind, message: &dyn Display);
}

/// What a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarningKind {
    /// A texture is not read as the file asks.
    Texture,
    /// Valid content is not drawn, or not as the file describes it.
    NotDrawn,
    /// The file breaks a rule, and the importer worked around it.
    Mended,
}

impl dyn Host + '_ {
    /// Warns that valid things of a kind, named in the plural, are not imported.
    pub(crate) fn leave_out(&mut self, things: impl Display) {
        self.warn(WarningKind::NotDrawn, &format_args!("{things} are left out"));
    }

    pub(crate) fn mended(&mut self, message: impl Display) {
        self.warn(WarningKind::Mended, &message);
    }
}
