//! What the JSON formats share.

use serde_json::Value;

use crate::error::LoadError;

/// Characters that are quoted on each side of a syntax error.
const QUOTED: usize = 12;

/// Parses a JSON list, and each of its entries with `read`. Errors call an entry a `noun`.
pub(crate) fn list<T>(
    text: &str,
    noun: &str,
    read: impl Fn(&Value) -> Result<T, LoadError>,
) -> Result<Vec<T>, LoadError> {
    let text = text.trim_start_matches('\u{feff}');
    let entries: Vec<Value> = serde_json::from_str(text)
        .or_else(|error| serde_json::from_str(&with_trail_bytes_escaped(text)).or(Err(error)))
        .map_err(|error| explained(&error, text).within(format_args!("not a JSON list of {noun}s")))?;
    let entry = |(index, entry)| read(entry).map_err(|error| error.within(format_args!("{noun} {index}")));
    entries.iter().enumerate().map(entry).collect()
}

/// In the code pages of Japan and China, a character's second byte can be that of a backslash. Read as Windows-1252,
/// such text only parses once those are escaped.
pub(crate) fn with_trail_bytes_escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    let mut follows_lead_byte = false;
    for character in text.chars() {
        escaped.extend((follows_lead_byte && character == '\\').then_some('\\'));
        escaped.push(character);
        follows_lead_byte = !follows_lead_byte && !character.is_ascii();
    }
    escaped
}

/// The error with the text around it, since "expected value" does not tell a comment from a `NaN`.
pub(crate) fn explained(error: &serde_json::Error, text: &str) -> LoadError {
    let Some(line) = text.split('\n').nth(error.line().saturating_sub(1)).filter(|_| error.is_syntax()) else {
        return LoadError::invalid(error);
    };
    let start = line.floor_char_boundary(error.column().saturating_sub(QUOTED));
    let quote = String::from_iter(line[start..].chars().take(2 * QUOTED));
    LoadError::invalid(format_args!("{error}, near `{}`", quote.trim()))
}
