//! The `tegula` command. It is a library so that the Python package can bring it too.
//!
//! It **decides** which commands there are, what goes to which stream, what a signal does, and the exit status. It
//! **leaves** the options and the files to `tegula-job`, batches to `tegula-batch` and the window to `tegula-viewer`.
//!
//! The commands and their options are the interface. **Its Rust items are no public API**, and may change in any release.

mod commands;
mod progress;
mod signals;

use std::ffi::OsString;
use std::time::Instant;

use clap::{CommandFactory, FromArgMatches};
use commands::Command;
use tegula_batch::Launcher;
use tegula_job::{interrupt, terminal};

/// Runs the words after the program's name, and returns the exit status. `launcher` starts the workers of a batch.
///
/// It takes over the process's signals, panic hook and global thread pool, so the process should end afterwards.
pub fn run(words: impl IntoIterator<Item = OsString>, launcher: Launcher) -> u8 {
    let started = Instant::now();
    let matches = Command::command().try_get_matches_from(std::iter::once("tegula".into()).chain(words));
    let (command, matches) = match matches.and_then(|matches| Ok((Command::from_arg_matches(&matches)?, matches))) {
        Ok(parsed) => parsed,
        Err(error) if error.use_stderr() => {
            // It quotes the words, which a shell may have taken from the names of files.
            error.to_string().lines().for_each(terminal::tell);
            return 2;
        }
        Err(help) => return u8::from(terminal::print(&help.to_string()).is_err()),
    };
    terminal::hush_decoders();
    signals::end_between_files();
    let outcome = command.run(matches.subcommand().map_or(&matches, |(_, own)| own), &launcher, started);
    // After a signal, it is the signal that ends the process.
    interrupt::shield(|| {
        outcome
            .inspect_err(|failure| terminal::tell(format_args!("error: {failure}")))
            .map_or_else(|failure| failure.exit_status(), |()| 0)
    })
}
