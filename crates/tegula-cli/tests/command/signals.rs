//! Real signals: Ctrl-C and its like.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::processes::wait_until_gone;
use crate::support::{Running, command, folder, names, pixels, wait_for};
use crate::workers::{assert_resumes, batch_at_work};

const SIGTERM: i32 = 15;

fn send(signal: &str, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {process}")]).status().unwrap().success());
}

/// Ctrl-C, unless the tests run in the background of a script, where it is ignored.
fn interruption() -> i32 {
    let probe = Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap();
    probe.signal().unwrap_or(SIGTERM)
}

#[test]
fn workers_end_with_their_parent_and_the_next_run_goes_on_from_there() {
    for (signal, kills_worker) in [(interruption(), false), (9, true)] {
        let (folder, mut parent, worker) = batch_at_work();
        if kills_worker {
            send("STOP", parent.0.id());
            send("KILL", worker);
        }
        send(&signal.to_string(), parent.0.id());
        assert_eq!(parent.end().signal(), Some(signal));
        wait_until_gone(worker);
        assert_resumes(&folder, usize::from(kills_worker));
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
