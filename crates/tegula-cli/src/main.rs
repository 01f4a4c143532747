//! The `tegula` command.
//!
//! It **decides** what the words of a command line mean, what goes to which stream, and the exit status. It **leaves**
//! everything about pictures to the `tegula` library, and uses nothing of it that other programs cannot.

mod bench;
mod explain;
mod failure;
mod info;
mod job;
mod options;
mod output;
mod render;
mod report;

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use failure::Failure;

const EXAMPLES: &str = "\
Examples:
  tegula render -o demo.png
  tegula render model.glb -o model.png --size 512x512 --background '#ffffff'
  tegula render room.glb -o room.exr --eye -2,1.6,3 --target 0,1,0 --environment sky.hdr
  tegula render model.glb -o views.png --orbit 24 --size 512x512 --aov depth,instance
  tegula render fox.glb -o fox.gif --animation Run --fps 25
  tegula bench model.glb --frames 20 --device cpu
  tegula explain model.glb --technique tiled-deferred -o plan.svg
  tegula info model.glb";

/// Renders 3D models on any GPU, or on the CPU with no driver at all
#[derive(Parser)]
#[command(name = "tegula", version, args_override_self = true, after_help = EXAMPLES)]
enum Command {
    /// Writes a picture of a model
    Render(render::Render),
    /// Times frames, and prints the report
    Bench(bench::Bench),
    /// Shows a frame's plan: its passes, what merged, what kept the others apart, and the memory
    Explain(explain::Explain),
    /// Lists the devices and what they can do, or what is in a model
    Info(info::Info),
}

fn main() -> ExitCode {
    let started = Instant::now();
    let outcome = match Command::parse() {
        Command::Render(command) => command.run(started),
        Command::Bench(command) => command.run(started),
        Command::Explain(command) => command.run(started),
        Command::Info(command) => command.run(),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// Writes to standard output. A reader that has seen enough and left is no failure.
fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
