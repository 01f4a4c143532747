//! The folder in which a model's outputs are made, and the lock that tells it from one that a killed worker left.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use same_file::Handle;
use walkdir::WalkDir;

use crate::lock::{Lock, open_to_lock};
use crate::retry::against_other_runs;

/// The start of the name of a folder whose outputs are not whole yet.
const PREFIX: &str = ".partial-";
/// The file in it that its worker keeps locked. Not every file system locks a folder.
const LOCK: &str = ".lock";
/// Where a file system has no locks, a folder counts as left once nothing has been added to it for this long.
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);

/// One try at one model.
pub(crate) struct Partial(PathBuf);

/// Keeps other runs from removing a partial folder.
pub(crate) struct Claim {
    partial: Partial,
    lock: File,
}

impl Partial {
    pub(crate) fn new(output: &Path, name: &str, attempt: u32) -> Self {
        Self(output.join(format!("{PREFIX}{name}.{attempt:08x}")))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Makes the folder, and takes its lock.
    pub(crate) fn create(self) -> io::Result<Claim> {
        let lock = against_other_runs(|| {
            fs::create_dir(&self.0).or_else(|error| if self.0.is_dir() { Ok(()) } else { Err(error) })?;
            let lock = open_to_lock(&self.0.join(LOCK))?;
            // Another run may have found the folder before it was locked, and removed it.
            if lock.lock().is_ok() && Handle::from_file(lock.try_clone()?)? != Handle::from_path(self.0.join(LOCK))? {
                return Err(ErrorKind::NotFound.into());
            }
            Ok(lock)
        })?;
        Ok(Claim { partial: self, lock })
    }

    /// The files that have been written, at any depth: the path of each within the folder, with slashes, and its bytes.
    pub(crate) fn outputs(&self) -> io::Result<Vec<(String, u64)>> {
        let mut outputs = Vec::new();
        for file in WalkDir::new(&self.0) {
            let file = file?;
            if file.file_type().is_file() && file.file_name() != LOCK {
                let steps = file.path().strip_prefix(&self.0).unwrap_or(file.path()).iter();
                outputs
                    .push((Vec::from_iter(steps.map(|step| step.to_string_lossy())).join("/"), file.metadata()?.len()));
            }
        }
        Ok(outputs)
    }

    pub(crate) fn remove(&self) {
        _ = fs::remove_dir_all(&self.0);
    }

    fn remove_if_left(self) {
        let pause = self.0.metadata().and_then(|found| found.modified()).ok().and_then(|time| time.elapsed().ok());
        let lock = open_to_lock(&self.0.join(LOCK));
        let is_left = match lock.as_ref().map(File::try_lock) {
            Ok(Ok(())) => true,
            Ok(Err(TryLockError::WouldBlock)) => false,
            _ => pause.is_some_and(|pause| pause > LONGEST_PAUSE),
        };
        match lock {
            Ok(lock) if is_left => Claim { partial: self, lock }.discard(),
            Err(_) if is_left => self.remove(),
            _ => {}
        }
    }
}

impl Claim {
    /// Puts the folder in the place of `folder`, so that no picture of an earlier run stays among the new ones.
    pub(crate) fn publish(self, folder: &Path) -> io::Result<()> {
        // Windows renames no folder with an open file in it, so the output folder's lock takes over there.
        let _turn = Lock::of_folder(folder.parent().unwrap_or(folder))?;
        let _held = Some(self.lock).filter(|_| !cfg!(windows));
        against_other_runs(|| match fs::remove_dir_all(folder) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => fs::rename(&self.partial.0, folder),
        })?;
        _ = fs::remove_file(folder.join(LOCK));
        Ok(())
    }

    /// Removes the folder.
    pub(crate) fn discard(self) {
        self.partial.remove();
        // NFS and Windows keep a folder until its files are closed.
        drop(self.lock);
        _ = fs::remove_dir(&self.partial.0);
    }
}

/// Removes what killed workers left of the models whose names `is_ours` accepts. Other shards have their own.
pub(crate) fn remove_left(output: &Path, is_ours: impl Fn(&str) -> bool) {
    for entry in fs::read_dir(output).into_iter().flatten().flatten() {
        let folder = entry.file_name();
        let owner = folder.to_str().and_then(|folder| folder.strip_prefix(PREFIX)?.rsplit_once('.'));
        if owner.is_some_and(|(name, _)| is_ours(name))
            && let Ok(_turn) = Lock::of_folder(output)
        {
            Partial(entry.path()).remove_if_left();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_folders_that_no_worker_holds_are_removed() {
        let output = tempfile::tempdir().unwrap();
        let partial = |attempt| Partial::new(output.path(), "chair", attempt);
        let claim = partial(0).create().unwrap();
        drop(partial(1).create().unwrap());
        fs::create_dir(partial(2).path()).unwrap();
        let present = || [0, 1, 2].map(|attempt| partial(attempt).path().exists());

        remove_left(output.path(), |name| name == "table");
        assert_eq!(present(), [true; 3]);
        remove_left(output.path(), |name| name == "chair");
        assert_eq!((present(), partial(0).outputs().unwrap().len()), ([true, false, false], 0));
        claim.publish(&output.path().join("chair")).unwrap();
        assert_eq!((present(), output.path().join("chair").read_dir().unwrap().count()), ([false; 3], 0));
    }

    #[test]
    fn a_folder_is_published_whole_while_another_run_clears_up() {
        let output = tempfile::tempdir().unwrap();
        let folder = output.path().join("chair");
        for attempt in 0..100 {
            let claim = Partial::new(output.path(), "chair", attempt).create().unwrap();
            fs::write(claim.partial.path().join("picture"), attempt.to_string()).unwrap();
            std::thread::scope(|scope| {
                let worker = scope.spawn(|| claim.publish(&folder).unwrap());
                while !worker.is_finished() {
                    remove_left(output.path(), |_| true);
                }
            });
            assert_eq!(fs::read_to_string(folder.join("picture")).unwrap(), attempt.to_string());
        }
    }
}
