//! Standard output and standard error. Names come from untrusted models and folders, so none reaches them raw.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use crate::Failure;

/// The text with escapes for the characters that steer a terminal, break a line or reorder it.
pub fn printable(text: &str) -> String {
    let acts = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().fold(String::new(), |mut shown, c| {
        if acts(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
        shown
    })
}

/// Writes one line to standard error, if anybody is still reading.
pub fn tell(line: impl Display) {
    _ = std::io::stderr().write_all((printable(&line.to_string()) + "\n").as_bytes());
}

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Keeps Rust from printing the panics of decoders, which the loader turns into errors.
pub fn hush_decoders() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !tegula::scene::is_decoding() {
            print(panic);
        }
    }));
}
