//! `tegula batch`: names, the record, resuming and shards.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::Stdio;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Running, command, fail, folder, names, run, succeed, write_endless_model};

/// Copies `model.gltf` to a path in the folder, with its buffer beside it.
pub(crate) fn copy_model(folder: &TempDir, to: impl Into<PathBuf>) {
    let to = folder.path().join(to.into());
    fs::create_dir_all(to.parent().unwrap()).unwrap();
    fs::copy(folder.path().join("model.gltf"), &to).unwrap();
    fs::copy(folder.path().join("model.bin"), to.with_file_name("model.bin")).unwrap();
}

/// The lines of `out/batch.jsonl`, sorted by model.
pub(crate) fn record(folder: &TempDir) -> Vec<Value> {
    let text = fs::read_to_string(folder.path().join("out/batch.jsonl")).unwrap();
    let mut lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    lines.sort_by_key(|line| line["model"].to_string());
    lines
}

/// Runs a batch into `out`, and returns how many models were rendered, skipped and failed.
#[track_caller]
pub(crate) fn batch(folder: &TempDir, words: &str) -> [u64; 3] {
    let output = run(folder, &format!("batch -o out --size 8x8 --environment none --report report.json {words}"));
    let report = fs::read(folder.path().join("report.json"));
    let report: Value = serde_json::from_slice(&report.unwrap_or_else(|_| panic!("{output:?}"))).unwrap();
    fs::remove_file(folder.path().join("report.json")).unwrap();
    let counts = ["rendered", "skipped", "failed"].map(|name| report[name].as_u64().unwrap());
    assert_eq!(output.status.code(), Some((counts[2] > 0).into()));
    counts
}

fn output(folder: &TempDir, line: &Value, index: usize) -> PathBuf {
    folder.path().join("out").join(line["outputs"][index].as_str().unwrap())
}

#[test]
fn equal_names_do_not_collide_and_each_gets_what_render_writes() {
    let folder = folder(|_| {});
    for path in ["in/a/chair.gltf", "in/b/deep/chair.gltf", "in/b/deep/chair.GLB", "in/.hidden/chair.gltf"] {
        copy_model(&folder, path);
    }
    let options = "--orbit 2 --aov depth,instance";
    assert_eq!(batch(&folder, &format!("in in/a/../a/chair.gltf {options}")), [3, 0, 0]);
    succeed(&folder, &format!("render model.gltf -o one.png --size 8x8 --environment none {options}"));
    assert_eq!(names(folder.path().join("out")).len(), 4);
    for line in record(&folder) {
        assert_eq!((&line["version"], &line["status"]), (&json!(1), &json!("done")));
        let own = folder.path().join("out").join(line["folder"].as_str().unwrap());
        assert_eq!(names(&own).len(), line["outputs"].as_array().unwrap().len());
        assert!(own.join("chair.instances.json").exists());
        for ending in ["001.png", "001.depth.npy", "cameras.json"] {
            let read = |path: PathBuf| fs::read(path.with_extension(ending)).unwrap();
            assert!(read(own.join("chair")) == read(folder.path().join("one")));
        }
    }
}

#[test]
fn a_bad_model_is_named_and_recorded_each_time_and_the_rest_go_on() {
    let folder = folder(|_| {});
    fs::write(folder.path().join("bad.glb"), "glTF").unwrap();
    fs::write(folder.path().join("other.fbx"), "Kaydara FBX Binary\0").unwrap();
    let inputs = "bad.glb gone.obj model.gltf other.fbx";
    assert_eq!(batch(&folder, inputs), [1, 0, 3]);
    assert_eq!(batch(&folder, inputs), [0, 1, 3]);
    let lines = record(&folder);
    assert_eq!(Vec::from_iter(lines.iter().map(|line| &line["status"])), ["failed", "failed", "done", "failed"]);
    assert!(lines[3]["error"].as_str().unwrap().contains("FBX"));
    fail(&folder, "batch bad.glb -o out", 1, "bad.glb");
}

/// No model is meant to finish in time, so the machine's speed does not matter.
#[test]
fn a_model_that_takes_too_long_is_given_up_and_the_next_has_its_turn() {
    let folder = folder(|_| {});
    ["in/a", "in/b"].into_iter().for_each(|path| write_endless_model(&folder.path().join(path)));
    let said = run(&folder, "batch in -o out --size 8x8 --environment none --fps 10 --jobs 1 --timeout 0.5");
    assert_eq!(said.status.code(), Some(1));
    assert_eq!(String::from_utf8_lossy(&said.stderr).matches("endless.gltf: timed out after 0.5 s").count(), 2);
    assert_eq!(Vec::from_iter(record(&folder).iter().map(|line| &line["status"])), ["timeout"; 2]);
    assert_eq!(names(folder.path().join("out")), ["batch.jsonl"]);
}

#[test]
fn only_what_is_missing_or_changed_is_done_again() {
    let folder = folder(|_| {});
    ["in/a/m.gltf", "in/b/m.gltf", "in/c/m.gltf"].into_iter().for_each(|path| copy_model(&folder, path));
    let write = |path: &str, bytes: &[u8]| fs::write(folder.path().join(path), bytes).unwrap();
    write("lights.json", b"[]");
    let again =
        |more: &str| batch(&folder, format!("in --point-lights lights.json --exposure 1 --orbit 3 {more}").trim());
    assert_eq!(again(""), [3, 0, 0]);
    assert_eq!(again("--threads 1 --jobs 3 --merge off --msaa 4 --exposure 1.0"), [0, 3, 0]);

    write("in/a/model.bin", [0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes).as_flattened());
    fs::remove_file(output(&folder, &record(&folder)[1], 1)).unwrap();
    copy_model(&folder, "in/0/m.gltf");
    assert_eq!(again(""), [3, 1, 0]);
    fs::write(output(&folder, &record(&folder)[0], 0), "").unwrap();
    assert_eq!(again(""), [1, 3, 0]);
    write("lights.json", br#"[{"position": [0, 0, 1]}]"#);
    assert_eq!(again(""), [4, 0, 0]);

    assert_eq!(again("--orbit 2 --format jpg"), [4, 0, 0]);
    let lines = record(&folder);
    assert_eq!(lines.len(), 4);
    assert_eq!(names(output(&folder, &lines[0], 0).parent().unwrap()), ["m.000.jpg", "m.001.jpg", "m.cameras.json"]);
}

#[test]
fn a_texture_that_turns_up_counts_as_a_change() {
    let folder = folder(|model| {
        (model["images"], model["textures"]) = (json!([{"uri": "late.png"}]), json!([{"source": 0}]));
        model["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
    });
    assert_eq!(batch(&folder, "model.gltf --strict"), [0, 0, 1]);
    assert_eq!([batch(&folder, "model.gltf"), batch(&folder, "model.gltf")], [[1, 0, 0], [0, 1, 0]]);
    assert!(record(&folder)[0]["warnings"].to_string().contains("late.png"));
    fs::copy(output(&folder, &record(&folder)[0], 0), folder.path().join("late.png")).unwrap();
    assert_eq!(batch(&folder, "model.gltf"), [1, 0, 0]);
}

#[test]
fn a_torn_line_costs_only_its_model() {
    let folder = folder(|_| {});
    ["in/a.gltf", "in/b.gltf"].into_iter().for_each(|path| copy_model(&folder, path));
    batch(&folder, "in");
    let file = fs::File::options().write(true).open(folder.path().join("out/batch.jsonl")).unwrap();
    file.set_len(file.metadata().unwrap().len() - 20).unwrap();
    drop(file);
    assert_eq!([batch(&folder, "in"), batch(&folder, "in")], [[1, 1, 0], [0, 2, 0]]);
    assert_eq!(record(&folder).len(), 2);
}

/// It is spelt out, since folders that earlier releases have filled must stay done.
#[cfg(unix)]
#[test]
fn a_record_of_version_1_is_read_and_lines_of_later_versions_are_kept() {
    let folder = folder(|_| {});
    let name = "chair-3c130a56f4b946cf";
    fs::create_dir_all(folder.path().join("out").join(name)).unwrap();
    fs::write(folder.path().join("out").join(name).join("chair.png"), "12345").unwrap();
    let first = json!({
        "version": 1, "model": "/no/such/chair.glb", "folder": name, "status": "done", "error": null, "warnings": [],
        "seconds": 0.5, "outputs": [format!("{name}/chair.png")], "output_bytes": 5, "added later": true,
        "options": {"environment": "none", "format": "png", "size": "8x8"},
        "inputs": [{"path": "/no/such/chair.glb", "bytes": null, "modified": null}],
    });
    let later = json!({"version": 2, "folder": "other", "model": "other"});
    fs::write(folder.path().join("out/batch.jsonl"), format!("{first}\ntorn\n{later}\n")).unwrap();
    assert_eq!(batch(&folder, "/no/such/chair.glb"), [0, 1, 0]);
    assert_eq!(record(&folder), [first, later]);
}

#[test]
fn shards_that_run_at_once_share_the_work_and_the_folder() {
    let folder = folder(|_| {});
    (0..7).for_each(|number| copy_model(&folder, format!("in/{number}/m.gltf")));
    let start = |part| Running::start(&mut command(&folder, &format!("batch in -o out --size 4x4 --shard {part}/3")));
    assert!([0, 1, 2].map(start).iter_mut().all(|shard| shard.end().success()));
    assert_eq!(record(&folder).len(), 7);
    let sharded = names(folder.path().join("out"));
    assert_eq!([1, 2, 3].map(|part| batch(&folder, &format!("in --shard {part}/3"))[0]), [2, 2, 3]);
    assert_eq!(batch(&folder, "in"), [0, 7, 0]);
    assert_eq!((names(folder.path().join("out")), record(&folder).len()), (sharded, 7));
}

#[test]
fn a_list_may_be_utf_16_or_come_from_standard_input() {
    let folder = folder(|_| {});
    ["lists/près/a b.gltf", "far/c.gltf", "more/d.gltf"].into_iter().for_each(|path| copy_model(&folder, path));
    let text = "\u{feff}# models\r\n\r\n\"près\\a b.gltf\"\r\nfar/c.gltf\r\n../more\r\n";
    let bytes = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    fs::write(folder.path().join("lists/all.txt"), bytes).unwrap();
    fs::write(folder.path().join("manifest"), "far/c.gltf").unwrap();
    assert_eq!([batch(&folder, "lists/all.txt"), batch(&folder, "manifest")], [[3, 0, 0], [0, 1, 0]]);

    let mut piped = Running::start(command(&folder, "batch - -o out --size 4x4").stdin(Stdio::piped()));
    piped.0.stdin.take().unwrap().write_all(b"model.gltf\n").unwrap();
    assert!(piped.end().success() && record(&folder).len() == 4);
}

#[cfg(target_os = "linux")]
#[test]
fn no_name_escapes_the_folder_or_reaches_the_terminal_raw() {
    use std::os::unix::ffi::OsStrExt;

    let folder = folder(|_| {});
    let long = format!("in/{}.gltf", "ü".repeat(124));
    for path in [&b"in/a..\\..\x1b[2J\n.gltf"[..], b"in/\xff\xfe.gltf", long.as_bytes()] {
        copy_model(&folder, std::ffi::OsStr::from_bytes(path));
    }
    std::os::unix::fs::symlink("..", folder.path().join("in/loop")).unwrap();
    fs::remove_file(folder.path().join("model.gltf")).unwrap();
    fs::write(folder.path().join("in/bad\x1b[31m.glb"), "?").unwrap();
    assert_eq!([batch(&folder, "in"), batch(&folder, "in")], [[3, 0, 1], [0, 3, 1]]);
    assert!(names(folder.path().join("out")).concat().chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)));
    assert!(crate::support::pixels(&output(&folder, &record(&folder)[0], 0)).contains(&[255, 0, 0, 255]));
    assert!(!run(&folder, "batch in -o out --size 4x4").stderr.contains(&0x1b));
}

#[test]
fn the_record_names_files_as_a_user_would() {
    let folder = folder(|_| {});
    assert_eq!(batch(&folder, "model.gltf"), [1, 0, 0]);
    let line = &record(&folder)[0];
    let inputs = Vec::from_iter(line["inputs"].as_array().unwrap().iter().map(|input| input["path"].as_str().unwrap()));
    assert_eq!((inputs.len(), inputs[0]), (2, line["model"].as_str().unwrap()));
    assert!(inputs.iter().all(|path| PathBuf::from(path).is_absolute() && !path.starts_with(r"\\?\")), "{inputs:?}");
}

#[test]
fn models_and_outputs_may_have_paths_longer_than_windows_takes_by_default() {
    let folder = folder(|_| {});
    let name = "n".repeat(200);
    copy_model(&folder, format!("in/{name}/{name}.gltf"));
    assert_eq!([batch(&folder, "in --orbit 2"), batch(&folder, "in --orbit 2")], [[1, 0, 0], [0, 1, 0]]);
    succeed(&folder, &format!("batch in -o {name} --size 8x8 --environment none"));
    assert_eq!(names(folder.path().join(name)).len(), 2);
}

#[test]
fn what_would_fail_for_every_model_is_told_at_once() {
    let folder = folder(|_| {});
    fs::create_dir(folder.path().join("empty")).unwrap();
    for (words, status, cause) in [
        ("model.gltf --shard 3/2", 2, "--shard"),
        ("model.gltf --timeout 0", 2, "--timeout"),
        ("model.gltf --fov 200", 2, "field of view"),
        ("model.gltf --environment gone.hdr", 1, "gone.hdr"),
        ("model.gltf --asset-root gone", 1, "asset root"),
        ("gone.txt", 1, "gone.txt"),
        ("empty", 1, "no .gltf"),
        ("model.gltf -o model.bin", 1, "model.bin"),
    ] {
        fail(&folder, &format!("batch -o out {words}"), status, cause);
    }
    assert!(!folder.path().join("out").exists());
    let absent = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    fail(&folder, &format!("batch model.gltf -o out --device cpu --simd {absent}"), 1, absent);
    fail(&folder, "batch model.gltf -o out --device cpu --family common1 --technique visibility", 1, "common1");
    assert!(record(&folder).is_empty());
}

#[test]
fn two_runs_of_one_batch_at_once_both_succeed() {
    let folder = folder(|_| {});
    (0..24).for_each(|number| copy_model(&folder, format!("in/{number}.gltf")));
    let words = "batch in -o out --size 32x32 --orbit 4 --environment none --device cpu";
    let mut first = Running::start(&mut command(&folder, words));
    crate::support::wait_for(|| (names(folder.path().join("out")).len() > 1).then_some(()));
    succeed(&folder, words);
    assert!(first.end().success());
    assert_eq!(names(folder.path().join("out")).len(), 25);
    assert!(record(&folder).iter().all(|line| line["status"] == "done"));
}
