//! Numbers and the names of files, as text has them.

use std::borrow::Cow;

use crate::error::{Error, Result};

/// The most characters of a file that a message quotes.
const EXCERPT_CHARS: usize = 40;

/// A number, also with a decimal comma, or as the C library of Windows prints one that is not finite.
pub(crate) fn number(word: &str) -> Result<f64> {
    word.parse().or_else(|_| match word.trim().trim_end_matches(',') {
        word if word.contains(".#") || word.ends_with("nan(ind)") => Ok(f64::NAN),
        word => word.replace(',', ".").parse().map_err(|_| not_a(word, "number")),
    })
}

/// A count or an index, also if it is written with a fraction of 0.
pub(crate) fn whole_number(word: &str) -> Result<usize> {
    word.parse().or_else(|_| {
        let value = number(word).ok().filter(|value| *value >= 0.0 && value.fract() == 0.0);
        value.map(|value| value as usize).ok_or_else(|| not_a(word, "count or index"))
    })
}

fn not_a(word: &str, kind: &str) -> Error {
    Error::invalid(format_args!("{:?} is not a {kind}", excerpt(word)))
}

/// The start of a text, for a message.
pub(crate) fn excerpt(text: &str) -> &str {
    text.char_indices().nth(EXCERPT_CHARS).map_or(text, |(end, _)| &text[..end])
}

pub(crate) fn has_ending(name: &str, endings: &[&str]) -> bool {
    name.rsplit_once('.').is_some_and(|(_, own)| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// A URI without its percent-encoding.
pub(crate) fn unescaped(uri: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy()
}

/// Where `name` leads from the folder of `file`, with forward slashes and no needless dots.
pub(crate) fn beside(file: &str, name: &str) -> String {
    let name = name.replace('\\', "/");
    if name.starts_with('/') || name.contains(':') {
        return name;
    }
    let mut path = Vec::from_iter(file.split('/'));
    path.pop();
    for step in name.split('/') {
        match step {
            "" | "." => {}
            ".." if path.last().is_some_and(|last| !["", ".."].contains(last)) => _ = path.pop(),
            _ => path.push(step),
        }
    }
    path.join("/")
}
