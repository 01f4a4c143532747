//! The folder in which a model's outputs are made, and the lock that tells it from one that a killed worker left.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use same_file::Handle;
use walkdir::WalkDir;

/// The start of the name of a folder whose outputs are not whole yet.
const PREFIX: &str = ".partial-";
/// The file in it that its worker keeps locked. Not every file system locks a folder.
const LOCK: &str = ".lock";
/// Where a file system has no locks, a folder counts as left once nothing has been added to it for this long.
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// How often a step is tried that another run of the batch can undo at the same moment.
const TRIES: usize = 16;

/// One try at one model.
#[derive(Clone)]
pub(crate) struct Partial(PathBuf);

/// Keeps other runs from removing a partial folder.
pub(crate) struct Claim(File);

impl Partial {
    pub(crate) fn new(output: &Path, name: &str, attempt: u32) -> Self {
        Self(output.join(format!("{PREFIX}{name}.{attempt:08x}")))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Makes the folder, and takes its lock.
    pub(crate) fn create(&self) -> io::Result<Claim> {
        with_retries(|| {
            fs::create_dir(&self.0).or_else(|error| if self.0.is_dir() { Ok(()) } else { Err(error) })?;
            let lock = File::create(self.0.join(LOCK))?;
            // Another run may have found the folder before it was locked, and removed it.
            if lock.lock().is_ok() && Handle::from_file(lock.try_clone()?)? != Handle::from_path(self.0.join(LOCK))? {
                return Err(ErrorKind::NotFound.into());
            }
            Ok(Claim(lock))
        })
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

    /// Puts the folder in the place of `folder`, so that no picture of an earlier run stays among the new ones.
    pub(crate) fn publish(&self, Claim(lock): Claim, folder: &Path) -> io::Result<()> {
        // Windows renames no folder with an open file in it.
        let _held = Some(lock).filter(|_| !cfg!(windows));
        with_retries(|| match fs::remove_dir_all(folder) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => fs::rename(&self.0, folder),
        })?;
        _ = fs::remove_file(folder.join(LOCK));
        Ok(())
    }

    pub(crate) fn remove(&self) {
        _ = fs::remove_dir_all(&self.0);
    }

    fn remove_if_left(&self) {
        let pause = self.0.metadata().and_then(|found| found.modified()).ok().and_then(|time| time.elapsed().ok());
        let lock = File::create(self.0.join(LOCK));
        let is_left = match lock.as_ref().map(File::try_lock) {
            Ok(Ok(())) => true,
            Ok(Err(TryLockError::WouldBlock)) => false,
            _ => pause.is_some_and(|pause| pause > LONGEST_PAUSE),
        };
        if is_left {
            self.remove();
            // NFS and Windows keep a folder until its files are closed.
            drop(lock);
            _ = fs::remove_dir(&self.0);
        }
    }
}

fn with_retries<T>(step: impl Fn() -> io::Result<T>) -> io::Result<T> {
    (1..TRIES).find_map(|_| step().ok()).map_or_else(step, Ok)
}

/// Removes what killed workers left of the models whose names `is_ours` accepts. Other shards have their own.
pub(crate) fn remove_left(output: &Path, is_ours: impl Fn(&str) -> bool) {
    for entry in fs::read_dir(output).into_iter().flatten().flatten() {
        let folder = entry.file_name();
        let owner = folder.to_str().and_then(|folder| folder.strip_prefix(PREFIX)?.rsplit_once('.'));
        if owner.is_some_and(|(name, _)| is_ours(name)) {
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
        let [held, killed, unlocked] = [0, 1, 2].map(|attempt| Partial::new(output.path(), "chair", attempt));
        let claim = held.create().unwrap();
        drop(killed.create().unwrap());
        fs::create_dir(unlocked.path()).unwrap();
        let count = |folder: &Path| fs::read_dir(folder).unwrap().count();

        remove_left(output.path(), |name| name == "table");
        assert_eq!(count(output.path()), 3);
        remove_left(output.path(), |name| name == "chair");
        assert_eq!((count(output.path()), held.outputs().unwrap().len()), (1, 0));
        held.publish(claim, &output.path().join("chair")).unwrap();
        assert_eq!((count(output.path()), count(&output.path().join("chair"))), (1, 0));
    }
}
