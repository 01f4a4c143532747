//! Shards that use one record at once. Each thread opens the file for itself, as a process does.

use std::fs;

use serde_json::json;

use super::*;

fn entry(folder: &str, seconds: usize) -> Entry {
    let line = json!({
        "version": 1, "model": folder, "folder": folder, "status": "done", "error": null, "warnings": [],
        "seconds": seconds, "outputs": [], "output_bytes": 0, "options": {}, "inputs": [],
    });
    Entry::parse(line.to_string().as_bytes()).unwrap()
}

/// The folder and the seconds of each line.
fn lines(record: &Record) -> Vec<(String, f64)> {
    let mut lines = Vec::new();
    record.read(|folder, line| lines.push((folder.to_owned(), Entry::parse(line).unwrap().seconds))).unwrap();
    lines
}

#[test]
fn no_line_is_lost_while_shards_append_read_and_compact() {
    let output = tempfile::tempdir().unwrap();
    let record = Record::in_folder(output.path());
    let shard = |number: usize| {
        for model in 0..10 {
            let folder = format!("{number}-{model}");
            [1, 2].into_iter().for_each(|seconds| record.append(&entry(&folder, seconds)).unwrap());
            record.compact().unwrap();
            assert!(lines(&record).contains(&(folder, 2.0)));
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|number| drop(scope.spawn(move || shard(number)))));
    record.compact().unwrap();
    assert_eq!(Vec::from_iter(lines(&record).into_iter().map(|(_, seconds)| seconds)), [2.0; 40]);
}

#[test]
fn a_reader_that_keeps_the_record_open_fails_no_shard() {
    let output = tempfile::tempdir().unwrap();
    let record = Record::in_folder(output.path());
    record.append(&entry("chair", 1)).unwrap();
    let mut options = File::options();
    // Most programs let others read and write a file that they have open, but not replace it.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 0b11);
    let reader = options.read(true).open(record.path()).unwrap();

    record.append(&entry("chair", 2)).unwrap();
    record.compact().unwrap();
    assert_eq!(lines(&record).last(), Some(&("chair".into(), 2.0)));
    drop(reader);
    record.compact().unwrap();
    assert_eq!(lines(&record), [("chair".into(), 2.0)]);
    assert_eq!(fs::read_dir(output.path()).unwrap().count(), 1 + usize::from(cfg!(windows)));
}

/// On Unix the shards of earlier releases wait for that lock. On Windows it would make every reader fail.
#[test]
fn the_record_itself_is_locked_on_unix_alone() {
    let output = tempfile::tempdir().unwrap();
    let record = Record::in_folder(output.path());
    let (_file, lock) = record.open().unwrap();
    assert!(lock.is_some());
    assert_eq!(File::open(record.path()).unwrap().try_lock().is_ok(), cfg!(windows));
}
