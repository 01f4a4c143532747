//! What the importers read with: archives, XML, numbers and the names of files.

#[cfg(any(feature = "3mf", feature = "collada", feature = "usd"))]
mod archive;
mod words;
#[cfg(any(feature = "3mf", feature = "collada"))]
pub(crate) mod xml;

#[cfg(any(feature = "3mf", feature = "collada", feature = "usd"))]
pub(crate) use archive::Archive;
pub(crate) use words::{beside, excerpt, has_ending, number, unescaped, whole_number};
