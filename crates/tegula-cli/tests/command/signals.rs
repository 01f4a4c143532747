//! Real signals: Ctrl-C, and workers and parents that die or stand still.

use std::fs;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use clap::{Args, FromArgMatches};
use serde_json::json;
use tegula_batch::{Backlog, BatchOptions, Launcher, run_here};
use tegula_job::{Failure, Given, Options};
use tempfile::TempDir;

use crate::batch::{batch, copy_model, record};
use crate::support::{Running, command, folder, names, pixels, wait_for, write_endless_model};

const SIGTERM: i32 = 15;

fn send(signal: &str, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {process}")]).status().unwrap().success());
}

/// Its state and its parent.
fn status_of(process: u32) -> Option<(String, u32)> {
    let text = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = text.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.into(), fields.next()?.parse().ok()?))
}

fn wait_until_gone(process: u32) {
    wait_for(|| status_of(process).is_none_or(|(state, _)| state == "Z").then_some(()));
}

/// Ctrl-C, unless the tests run in the background of a script, where it is ignored.
fn interruption() -> i32 {
    let probe = Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap();
    probe.signal().unwrap_or(SIGTERM)
}

/// Three models, of which the middle one is endless. It returns while a worker is drawing that.
fn batch_at_work() -> (TempDir, Running, u32) {
    let folder = folder(|_| {});
    ["in/a.gltf", "in/c.gltf"].into_iter().for_each(|path| copy_model(&folder, path));
    write_endless_model(&folder.path().join("in/b"));

    let words = "batch in -o out --size 8x8 --environment none --fps 10 --jobs 1";
    let parent = Running::start(command(&folder, words).stderr(Stdio::piped()));
    wait_for(|| names(folder.path().join("out")).into_iter().find(|name| name.starts_with(".partial-endless")));
    let mut processes = names("/proc").into_iter().filter_map(|name| name.parse().ok());
    let worker = processes.find(|&process| status_of(process).is_some_and(|(_, of)| of == parent.0.id())).unwrap();
    (folder, parent, worker)
}

#[test]
fn a_worker_that_crashes_costs_only_its_model() {
    let (folder, mut parent, worker) = batch_at_work();
    send("KILL", worker);
    assert_eq!(parent.end().code(), Some(1));
    let lines = record(&folder);
    assert_eq!(Vec::from_iter(lines.iter().map(|line| &line["status"])), ["done", "crashed", "done"]);
    assert_eq!(lines[1]["outputs"], json!([]));
    let mut said = String::new();
    parent.0.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert!(said.lines().any(|line| line.contains("endless.gltf") && line.contains("SIGKILL")), "{said}");
    assert_eq!(names(folder.path().join("out")).len(), 3);
}

#[test]
fn a_worker_that_stands_still_is_given_up_and_ended() {
    let folder = folder(|_| {});
    let matches = BatchOptions::augment_args(Options::command()).get_matches_from(["--timeout=0.1"]);
    let (inputs, output) = ([folder.path().join("model.gltf")], folder.path().join("out"));
    let batch = BatchOptions::from_arg_matches(&matches).unwrap();
    let backlog = Backlog::new(&inputs, &output, &batch, &Given::of(&matches)).unwrap();
    let stopped = Launcher { program: "sh".into(), arguments: ["-c", "kill -STOP $$"].map(Into::into).into() };
    // It returns only once it has waited for the worker's end.
    assert_eq!(run_here(&backlog, &stopped, |_, _| Ok::<(), Failure>(())).unwrap().failed, 1);
    assert_eq!(record(&folder)[0]["status"], "timeout");
}

#[test]
fn workers_end_with_their_parent_and_the_next_run_goes_on_from_there() {
    for (signal, kills_worker) in [(interruption(), false), (9, false), (9, true)] {
        let (folder, mut parent, worker) = batch_at_work();
        if kills_worker {
            send("STOP", parent.0.id());
            send("KILL", worker);
        }
        send(&signal.to_string(), parent.0.id());
        assert_eq!(parent.end().signal(), Some(signal));
        wait_until_gone(worker);
        assert_eq!(record(&folder).len(), 1);
        assert_eq!(names(folder.path().join("out")).len(), 2 + usize::from(kills_worker));

        copy_model(&folder, "in/b/endless.gltf");
        assert_eq!(batch(&folder, "in --fps 10"), [2, 1, 0]);
        assert_eq!(names(folder.path().join("out")).len(), 4);
    }
}

#[test]
fn ctrl_c_leaves_whole_files_and_no_others() {
    for (signal, ending) in [(interruption(), "png"), (interruption(), "gif"), (SIGTERM, "apng")] {
        let folder = folder(|_| {});
        let out = folder.path().join("out");
        fs::create_dir(&out).unwrap();
        let mut render =
            Running::start(&mut command(&folder, &format!("render model.gltf -o out/a.{ending} --orbit 100000")));
        wait_for(|| names(&out).into_iter().find(|name| name.starts_with('.')));
        send(&signal.to_string(), render.0.id());
        assert_eq!(render.end().signal(), Some(signal));
        for name in names(&out) {
            assert!(name.ends_with(".png") && pixels(&out.join(&name)).len() == 1280 * 720, "{name}");
        }
    }
}
