//! Text from an untrusted file, made fit for a terminal.

/// Characters that [`printable`] keeps at each end. Parsers quote the offending value, which can be megabytes long.
const END: usize = 300;

/// The text with escapes for the characters that steer a terminal, break a line or reorder it.
pub fn escaped(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The same, and a long text loses its middle.
pub(crate) fn printable(text: &str) -> String {
    match (text.char_indices().nth(END), text.char_indices().nth_back(END - 1)) {
        (Some((from, _)), Some((to, _))) if from < to => escaped(&[&text[..from], "...", &text[to..]].concat()),
        _ => escaped(text),
    }
}
