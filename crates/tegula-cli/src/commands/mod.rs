//! The commands, one to a file.

mod batch;
mod bench;
mod diff;
mod explain;
mod info;
mod render;
mod view;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{ArgMatches, Args, CommandFactory, Parser};
use clap_complete::Shell;
use tegula_batch::{Launcher, WORKER_COMMAND};
use tegula_job::{Failure, Given, Job, Options, Output, terminal};

const EXAMPLES: &str = "\
Examples:
  tegula render -o demo.png
  tegula render model.glb -o model.png --size 512x512 --background '#ffffff'
  tegula view model.glb
  tegula batch models/ -o pictures/ --orbit 24 --size 512x512 --aov depth
  tegula info model.glb

`tegula COMMAND --help` has a command's options, and more examples.";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  tegula completions bash > ~/.local/share/bash-completion/completions/tegula
  tegula completions zsh > ~/.zfunc/_tegula
  tegula completions fish > ~/.config/fish/completions/tegula.fish";

/// Renders 3D models on any GPU, or on the CPU with no driver at all
#[derive(Parser)]
#[command(name = "tegula", version, args_override_self = true, after_help = EXAMPLES)]
pub(crate) enum Command {
    /// Writes a picture of a model
    #[command(after_help = render::EXAMPLES)]
    Render(render::Render),
    /// Renders many models into a folder, and when run again only what is missing or changed
    #[command(after_help = batch::EXAMPLES)]
    Batch(batch::BatchCommand),
    /// Shows a model in a window
    #[command(after_help = view::EXAMPLES)]
    View(view::View),
    /// Times frames, and prints the report
    #[command(after_help = bench::EXAMPLES)]
    Bench(bench::Bench),
    /// Shows a frame's plan: its passes, what merged, what kept the others apart, and the memory
    #[command(after_help = explain::EXAMPLES)]
    Explain(explain::Explain),
    /// Compares two pictures, or two folders of them. The status is 0 if they are alike, else 1
    #[command(after_help = diff::EXAMPLES)]
    Diff(diff::Diff),
    /// Lists the devices and what they can do, or what is in a model
    #[command(after_help = info::EXAMPLES)]
    Info(info::Info),
    /// Prints the script that completes this command in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: Shell },
    #[command(name = WORKER_COMMAND, hide = true)]
    Worker { threads: usize, turn: usize },
}

impl Command {
    /// `matches` are those that it was parsed from.
    pub(crate) fn run(self, matches: &ArgMatches, launcher: &Launcher, started: Instant) -> Result<(), Failure> {
        match self {
            Self::Render(command) => command.run(&Given::of(matches), started),
            Self::Batch(command) => command.run(&Given::of(matches), launcher, started),
            Self::View(command) => command.run(&Given::of(matches), started),
            Self::Bench(command) => command.run(&Given::of(matches), started),
            Self::Explain(command) => command.run(started),
            Self::Diff(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Completions { shell } => print_completions(shell),
            Self::Worker { threads, turn } => tegula_batch::serve(threads, turn),
        }
    }
}

fn print_completions(shell: Shell) -> Result<(), Failure> {
    // The generator would offer hidden commands too.
    let all = Command::command();
    let shown = all.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    let mut command = clap::Command::new("tegula").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "tegula", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))
}

/// One model, and how it is rendered.
#[derive(Args)]
struct Subject {
    /// A glTF, OBJ, STL, PLY, FBX, USD, COLLADA, 3MF or OFF file. Without one, the built-in demo scene is drawn
    model: Option<PathBuf>,
    /// Write times and counters to this file
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Subject {
    /// Refuses a report that would take the place of an input or of the picture.
    fn check_report(&self, given: &Given, picture: Option<&Path>) -> Result<(), Failure> {
        let Some(report) = &self.report else { return Ok(()) };
        let place = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let (report, inputs) = (place(report), self.model.as_deref().into_iter().chain(given.files()));
        match inputs.chain(picture).find(|&other| place(other) == report) {
            Some(other) => {
                let other =
                    std::env::current_dir().ok().and_then(|here| other.strip_prefix(here).ok()).unwrap_or(other);
                Err(Failure::Usage(format!("--report would overwrite {}", other.display())))
            }
            None => Ok(()),
        }
    }

    fn load(&self, is_film: bool, started: Instant) -> Result<Job, Failure> {
        Job::load(self.model.as_deref(), &self.options, self.options.settings()?, is_film, started)
    }
}

/// Draws and writes all of a job's pictures, under a progress bar.
fn write(job: &mut Job, output: &Output, options: &Options) -> Result<tegula_job::Drawn, Failure> {
    let progress = crate::progress::Progress::new(job.sequence.picture_count(), "pictures");
    job.renderer.settings.encoding = output.encoding();
    let (warned, told) = (job.sequence.warnings.len(), job.sequence.hints.texts().len());
    let drawn = output.write(&mut job.sequence, &mut job.renderer, |done| progress.set(done))?;
    drop(progress);
    terminal::warn(&[&job.sequence.warnings[warned..], &job.sequence.hints.texts()[told..]].concat());
    options.tolerate(&job.sequence.warnings)?;
    Ok(drawn)
}
