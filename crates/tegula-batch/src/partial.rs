//! The folder in which a model's outputs are made, and the lock that tells it from one that a killed worker left.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use same_file::Handle;

/// The start of the name of a folder whose outputs are not whole yet.
const PREFIX: &str = ".partial-";
/// The end of the name of the file beside it, which its worker keeps locked.
const LOCK_SUFFIX: &str = ".lock";
/// Where a file system has no locks, a folder counts as left once nothing has been added to it for this long.
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// How often a folder is put in place again, if another run of the batch puts its own there at the same time.
const PUBLISHING_TRIES: usize = 16;

/// One try at one model.
#[derive(Clone)]
pub(crate) struct Partial(PathBuf);

/// Keeps other runs from removing a partial folder, until it is dropped.
pub(crate) struct Claim {
    partial: Partial,
    _lock: File,
}

impl Partial {
    pub(crate) fn new(output: &Path, name: &str, attempt: u32) -> Self {
        Self(output.join(format!("{PREFIX}{name}.{attempt:08x}")))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Makes the folder, after taking its lock.
    pub(crate) fn create(&self) -> io::Result<Claim> {
        loop {
            let lock = File::create(self.lock_path())?;
            // Another run may have found the file before it was locked, and removed it.
            let is_named =
                || Handle::from_path(self.lock_path()).ok() == lock.try_clone().and_then(Handle::from_file).ok();
            if lock.lock().is_err() || is_named() {
                let claim = Claim { partial: self.clone(), _lock: lock };
                return fs::create_dir(&self.0).map(|()| claim);
            }
        }
    }

    /// Puts the folder in the place of `folder`, so that no picture of an earlier run stays among the new ones.
    pub(crate) fn publish(&self, folder: &Path) -> io::Result<()> {
        let replace = || match fs::remove_dir_all(folder) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => fs::rename(&self.0, folder),
        };
        (1..PUBLISHING_TRIES).fold(replace(), |outcome, _| outcome.or_else(|_| replace()))
    }

    pub(crate) fn remove(&self) {
        _ = fs::remove_dir_all(&self.0);
        _ = fs::remove_file(self.lock_path());
    }

    fn remove_if_left(&self) {
        let lock = File::options().write(true).open(self.lock_path());
        let is_old = || {
            let changed = self.0.metadata().or_else(|_| self.lock_path().metadata()).and_then(|it| it.modified());
            changed.is_ok_and(|time| time.elapsed().is_ok_and(|pause| pause > LONGEST_PAUSE))
        };
        let is_left = match lock.as_ref().map(File::try_lock) {
            Ok(Ok(())) => true,
            Ok(Err(TryLockError::WouldBlock)) => false,
            Err(error) if error.kind() == io::ErrorKind::NotFound => true,
            _ => is_old(),
        };
        if is_left {
            self.remove();
        }
    }

    fn lock_path(&self) -> PathBuf {
        let mut path = self.0.clone().into_os_string();
        path.push(LOCK_SUFFIX);
        path.into()
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.partial.remove();
    }
}

/// Removes what killed workers left of the models whose names `is_ours` accepts. Other shards have their own.
pub(crate) fn remove_left(output: &Path, is_ours: impl Fn(&str) -> bool) {
    for entry in fs::read_dir(output).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let Some(folder) = name.to_str().map(|name| name.strip_suffix(LOCK_SUFFIX).unwrap_or(name)) else { continue };
        if folder.strip_prefix(PREFIX).and_then(|rest| rest.rsplit_once('.')).is_some_and(|(name, _)| is_ours(name)) {
            Partial(output.join(folder)).remove_if_left();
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
        [&killed, &unlocked].iter().for_each(|partial| fs::create_dir(partial.path()).unwrap());
        fs::write(killed.lock_path(), "").unwrap();
        let count = || fs::read_dir(output.path()).unwrap().count();

        remove_left(output.path(), |name| name == "table");
        assert_eq!(count(), 5);
        remove_left(output.path(), |name| name == "chair");
        assert_eq!((count(), held.path().is_dir()), (2, true));
        held.publish(&output.path().join("chair")).unwrap();
        drop(claim);
        assert_eq!((count(), output.path().join("chair").is_dir()), (1, true));
    }
}
