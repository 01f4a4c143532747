//! Getting at the bytes and text of files, for all loaders alike.

mod blob;
mod text;
mod words;

pub(crate) use blob::Blob;
pub use text::read_text;
pub(crate) use text::{ascii_compatible, decode_name, decode_text};
pub(crate) use words::{Lines, Words, number};

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs another crate's decoder on untrusted bytes, and turns a panic into its message.
pub(crate) fn guarded<T>(decode: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(decode)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
        format!("the decoder failed: {}", message.unwrap_or("no reason given"))
    })
}
