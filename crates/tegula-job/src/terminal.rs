//! Standard output and standard error. Names come from untrusted models and folders, so none reaches them raw.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use tegula::scene::escaped;

use crate::Failure;

/// Writes one line to standard error, if anybody is still reading.
pub fn tell(line: impl Display) {
    _ = std::io::stderr().write_all((escaped(&line.to_string()) + "\n").as_bytes());
}

/// Writes a line to standard error for each.
pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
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
