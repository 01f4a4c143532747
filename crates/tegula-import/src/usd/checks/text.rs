//! A text layer's depth and size.

use super::check_expression;
use crate::error::{Error, Result};
use crate::host::{Host, ITEM_BYTES};
use crate::usd::MAX_DEPTH;

/// What a byte of text may become: two of them, as in `1,`, can be a number of eight bytes.
const BYTES_PER_BYTE: usize = 4;

/// The marks that enclose strings and the names of files, the longest first.
const QUOTES: [&[u8]; 6] = [b"\"\"\"", b"'''", b"@@@", b"\"", b"'", b"@"];

pub(in crate::usd) fn check(text: &str, host: &dyn Host) -> Result<()> {
    host.spend(text.len(), BYTES_PER_BYTE, "its layers")?;
    let (mut rest, mut depth) = (text.as_bytes(), 0usize);
    while let [first, after @ ..] = rest {
        let at_first = std::mem::replace(&mut rest, after);
        match first {
            b'{' | b'(' | b'[' => depth += 1,
            b'}' | b')' | b']' => depth = depth.saturating_sub(1),
            b'#' => rest = after_mark(rest, b"\n"),
            b'<' => rest = after_mark(rest, b">"),
            b'/' if rest.starts_with(b"*") => rest = after_mark(&rest[1..], b"*/"),
            b'"' | b'\'' | b'@' => rest = after_string(at_first)?,
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(Error::too_many("levels of brackets", MAX_DEPTH));
        }
        // A prim or a property is kept with its whole path.
        if matches!(first, b'{' | b'=') {
            host.spend(1, ITEM_BYTES, "its prims")?;
        }
    }
    Ok(())
}

/// What follows the mark that ends a comment or a path.
fn after_mark<'a>(text: &'a [u8], mark: &[u8]) -> &'a [u8] {
    text.windows(mark.len()).position(|found| found == mark).map_or(&[], |start| &text[start + mark.len()..])
}

/// What follows the string that `text` begins with.
fn after_string(text: &[u8]) -> Result<&[u8]> {
    let quote = QUOTES.into_iter().find(|quote| text.starts_with(quote)).unwrap_or(&text[..1]);
    let (content, mut end) = (&text[quote.len()..], 0);
    while end < content.len() && !content[end..].starts_with(quote) {
        end += if content[end] == b'\\' && matches!(quote, b"\"" | b"'") { 2 } else { 1 };
    }
    check_expression(&content[..end.min(content.len())])?;
    Ok(content.get(end + quote.len()..).unwrap_or_default())
}
