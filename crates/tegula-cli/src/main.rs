//! The `tegula` executable.

use std::process::ExitCode;

use tegula_batch::Launcher;

fn main() -> ExitCode {
    let program = std::env::current_exe().map_or_else(|_| "tegula".into(), Into::into);
    tegula_cli::run(std::env::args_os().skip(1), Launcher { program, arguments: Vec::new() }).into()
}
