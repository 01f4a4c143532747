//! Getting at the bytes and text of files, for all loaders alike.

mod blob;
mod guard;
pub(crate) mod json;
mod text;
mod words;

pub(crate) use blob::Blob;
pub(crate) use guard::guarded;
pub use guard::is_decoding;
pub use text::read_text;
pub(crate) use text::{ascii_compatible, decode_name, decode_text};
pub(crate) use words::{Lines, Tokens, number};
