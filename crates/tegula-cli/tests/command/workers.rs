//! Workers and parents that die or stand still.

use std::io::Read;
use std::process::Stdio;

use clap::{Args, FromArgMatches};
use serde_json::json;
use tegula_batch::{Backlog, BatchOptions, Launcher, run_here};
use tegula_job::{Failure, Given, Options};
use tempfile::TempDir;

use crate::batch::{batch, copy_model, record};
use crate::processes::{kill, wait_until_gone, worker_of};
use crate::support::{Running, command, folder, names, wait_for, write_endless_model};

/// Three models, of which the middle one is endless. It returns while a worker is drawing that.
pub(crate) fn batch_at_work() -> (TempDir, Running, u32) {
    let folder = folder(|_| {});
    ["in/a.gltf", "in/c.gltf"].into_iter().for_each(|path| copy_model(&folder, path));
    write_endless_model(&folder.path().join("in/b"));

    let words = "batch in -o out --size 8x8 --environment none --fps 10 --jobs 1";
    let parent = Running::start(command(&folder, words).stderr(Stdio::piped()));
    let out = folder.path().join("out");
    let partial = wait_for(|| names(&out).into_iter().find(|name| name.starts_with(".partial-endless")));
    wait_for(|| names(out.join(&partial)).into_iter().find(|name| name.ends_with(".png")));
    let worker = worker_of(parent.0.id());
    (folder, parent, worker)
}

/// Checks that the batch of [`batch_at_work`] has done its first model, and that the next run does the others.
#[track_caller]
pub(crate) fn assert_resumes(folder: &TempDir, partial_folders: usize) {
    assert_eq!(record(folder).len(), 1);
    assert_eq!(names(folder.path().join("out")).len(), 2 + partial_folders);
    copy_model(folder, "in/b/endless.gltf");
    assert_eq!(batch(folder, "in --fps 10"), [2, 1, 0]);
    assert_eq!(names(folder.path().join("out")).len(), 4);
}

#[test]
fn a_worker_that_crashes_costs_only_its_model() {
    let (folder, mut parent, worker) = batch_at_work();
    kill(worker);
    assert_eq!(parent.end().code(), Some(1));
    let lines = record(&folder);
    assert_eq!(Vec::from_iter(lines.iter().map(|line| &line["status"])), ["done", "crashed", "done"]);
    assert_eq!(lines[1]["outputs"], json!([]));
    let mut said = String::new();
    parent.0.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    let status = if cfg!(windows) { "exit code: 1" } else { "SIGKILL" };
    assert!(said.lines().any(|line| line.contains("endless.gltf") && line.contains(status)), "{said}");
    assert_eq!(names(folder.path().join("out")).len(), 3);
}

#[test]
fn a_worker_that_stands_still_is_given_up_and_ended() {
    let folder = folder(|_| {});
    let matches = BatchOptions::augment_args(Options::command()).get_matches_from(["--timeout=0.1"]);
    let (inputs, output) = ([folder.path().join("model.gltf")], folder.path().join("out"));
    let batch = BatchOptions::from_arg_matches(&matches).unwrap();
    let backlog = Backlog::new(&inputs, &output, &batch, &Given::of(&matches)).unwrap();
    let stopped = if cfg!(windows) {
        // This waits for the end of a list on standard input.
        let words = ["batch".into(), "-o".into(), output.into(), "-".into()];
        Launcher { program: env!("CARGO_BIN_EXE_tegula").into(), arguments: words.into() }
    } else {
        Launcher { program: "sh".into(), arguments: ["-c", "kill -STOP $$"].map(Into::into).into() }
    };
    // It returns only once it has waited for the worker's end.
    assert_eq!(run_here(&backlog, &stopped, |_, _| Ok::<(), Failure>(())).unwrap().failed, 1);
    assert_eq!(record(&folder)[0]["status"], "timeout");
}

#[test]
fn a_busy_worker_clears_up_and_ends_when_its_parent_is_killed() {
    let (folder, mut parent, worker) = batch_at_work();
    parent.0.kill().unwrap();
    assert!(!parent.end().success());
    wait_until_gone(worker);
    assert_resumes(&folder, 0);
}
