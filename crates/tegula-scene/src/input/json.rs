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
    let entries: Vec<Value> = parse(text).map_err(|error| error.within(format_args!("not a JSON list of {noun}s")))?;
    let entry = |(index, entry)| read(entry).map_err(|error| error.within(format_args!("{noun} {index}")));
    entries.iter().enumerate().map(entry).collect()
}

/// Parses a text that an editor may have saved.
pub(crate) fn parse<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, LoadError> {
    let text = text.trim_start_matches('\u{feff}');
    serde_json::from_str(text)
        .or_else(|error| serde_json::from_str(&with_trail_bytes_escaped(text)).or(Err(error)))
        .map_err(|error| explained(&error, text))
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

/// The property at which a well-formed text does not fit its type, such as `nodes[2].mesh`. A reader that tracked it would
/// compile that type a second time, which for glTF is a good part of this crate's build.
pub(crate) fn path_to(error: &serde_json::Error, text: &str) -> String {
    enum Step<'a> {
        Index(usize),
        Key(Option<&'a [u8]>),
    }
    let before: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let (read, mut at, mut steps) = (&text.as_bytes()[..text.len().min(before + error.column())], 0, Vec::new());
    while let Some(&byte) = read.get(at) {
        at += 1;
        match (byte, steps.last_mut()) {
            (b'[', _) => steps.push(Step::Index(0)),
            (b'{', _) => steps.push(Step::Key(None)),
            (b']' | b'}', _) => _ = steps.pop(),
            (b',', Some(Step::Index(index))) => *index += 1,
            (b',', Some(Step::Key(key))) => *key = None,
            (b'"', last) => {
                let start = at;
                while read.get(at).is_some_and(|&byte| byte != b'"') {
                    at += 1 + usize::from(read[at] == b'\\');
                }
                if let Some(Step::Key(key @ None)) = last {
                    *key = read.get(start..at);
                }
                at += 1;
            }
            _ => {}
        }
    }
    let written = steps.iter().map(|step| match step {
        Step::Index(index) => format!("[{index}]"),
        Step::Key(key) => key.map_or_else(String::new, |key| format!(".{}", String::from_utf8_lossy(key))),
    });
    String::from_iter(written).trim_start_matches('.').to_owned()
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn a_misfit_is_found_by_its_path() {
        for (text, path) in [
            (r#"{"a": [{"b": 1}, {"c\"[": 2, "d": "x,"}]}"#, "a[1].d"),
            ("{\n\"a\": [],\n\"e\": [{\"f\": [1]}]}", "e[0].f"),
            (r#"{"a": {"b": 1}}"#, "a"),
            ("7", ""),
        ] {
            let error = serde_json::from_str::<BTreeMap<String, Vec<BTreeMap<String, u8>>>>(text).unwrap_err();
            assert_eq!(path_to(&error, text), path);
        }
    }
}
