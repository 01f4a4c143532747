//! Text in the encodings that editors and shells write.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Blob;
use crate::error::LoadError;

/// Reads a regular file as text: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, LoadError> {
    let path = path.as_ref();
    let read = || Ok(decode_text(&Blob::open(path)?.read()?).0.into_owned());
    read().map_err(|error| LoadError::io(error).in_file(path))
}

/// Decodes text that begins with an ASCII character, as JSON does. Also says whether the encoding was a guess.
pub(crate) fn decode_text(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    let (encoding, bytes) = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, [1..=127, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, 1..=127, ..]) => (UTF_16BE, bytes),
        (None, _) => match std::str::from_utf8(bytes) {
            Ok(text) => return (text.into(), false),
            Err(_) => return (WINDOWS_1252.decode_without_bom_handling(bytes).0, true),
        },
    };
    (encoding.decode_without_bom_handling(bytes).0, false)
}

/// The same text in an encoding where ASCII is itself: UTF-16 becomes UTF-8, and a byte-order mark is dropped.
pub(crate) fn ascii_compatible(bytes: &[u8]) -> Cow<'_, [u8]> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest.into(),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [1..=127, 0, _, 0, ..] | [0, 1..=127, 0, ..] => {
            decode_text(bytes).0.into_owned().into_bytes().into()
        }
        _ => bytes.into(),
    }
}

/// Decodes a name from a file or a folder that does not say its encoding: as UTF-8, or else as Windows-1252.
pub(crate) fn decode_name(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}
