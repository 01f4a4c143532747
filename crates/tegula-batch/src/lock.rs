//! The locks by which runs that share an output folder take turns.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::retry::while_in_use;

/// The file in an output folder that runs lock on Windows. It is empty, and is never replaced or removed.
const FOLDER_LOCK: &str = ".batch.lock";

/// It unlocks by hand, because closing does not while a forked child has the file open too.
pub(crate) struct Lock(File);

impl Lock {
    /// Waits for a file's lock. `None` on a file system without locks, as some on networks are.
    pub(crate) fn of_file(file: File) -> Option<Self> {
        loop {
            match file.lock() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome.ok().map(|()| Self(file)),
            }
        }
    }

    /// Waits for the lock of a whole output folder, which only Windows has.
    ///
    /// A lock there keeps others from reading its file, and an open file keeps itself from being replaced and its
    /// folder from being renamed. So neither the record nor a partial folder can be moved under a lock of its own.
    pub(crate) fn of_folder(output: &Path) -> io::Result<Option<Self>> {
        if !cfg!(windows) {
            return Ok(None);
        }
        Ok(Self::of_file(while_in_use(|| open_to_lock(&output.join(FOLDER_LOCK)))?))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}

/// Makes the file if it is missing. It does not truncate it, which Windows may refuse while another has the lock.
pub(crate) fn open_to_lock(path: &Path) -> io::Result<File> {
    File::options().write(true).create(true).truncate(false).open(path)
}
