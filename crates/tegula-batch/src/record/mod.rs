//! The record: a JSON Lines file in the output folder, which all shards share.
//!
//! Lines are appended under a lock, and the last one about a model counts. Later releases must read what this one
//! writes: fields may be added, and any other change needs a new version.

mod entry;

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub use entry::Entry;
pub(crate) use entry::{Stamp, Status};
use same_file::Handle;
use serde::Deserialize;
use tegula_job::Failure;
use tegula_job::interrupt::shield;

pub(crate) struct Record(PathBuf);

/// What a line of any version has.
#[derive(Deserialize)]
struct Heading {
    folder: String,
}

impl Record {
    pub(crate) fn in_folder(folder: &Path) -> Self {
        Self(folder.join("batch.jsonl"))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Calls `visit` with the folder and the text of each line that is whole.
    pub(crate) fn read(&self, mut visit: impl FnMut(&str, &[u8])) -> Result<(), Failure> {
        let mut read = || {
            // The lock refreshes a network file system's cache. Other shards need not wait for the reading.
            let file = self.lock()?.0.try_clone()?;
            for_each_line(&file, |_, folder, line| {
                visit(&folder, line);
                Ok(())
            })
        };
        read().map(drop).map_err(|cause| self.failure(cause))
    }

    pub(crate) fn append(&self, entry: &Entry) -> Result<(), Failure> {
        let append = || {
            let (file, _) = self.lock()?;
            let mut line = if ends_torn(&file)? { vec![b'\n'] } else { Vec::new() };
            serde_json::to_writer(&mut line, entry)?;
            line.push(b'\n');
            (&*file).write_all(&line)
        };
        append().map_err(|cause| self.failure(cause))
    }

    /// Leaves one line for each model. Without a lock it leaves all, since another shard's could be lost.
    pub(crate) fn compact(&self) -> Result<(), Failure> {
        let (file, is_locked) = self.lock().map_err(|cause| self.failure(cause))?;
        let mut last = HashMap::new();
        let lines = for_each_line(&file, |number, folder, _| {
            last.insert(folder, number);
            Ok(())
        });
        if lines.map_err(|cause| self.failure(cause))? == last.len() || !is_locked {
            return Ok(());
        }
        let copy = |new: &mut dyn Write| {
            let keep = |number, folder: String, line: &[u8]| {
                if last.get(&folder) == Some(&number) { new.write_all(&[line, b"\n"].concat()) } else { Ok(()) }
            };
            for_each_line(&file, keep).map(drop)
        };
        Ok(shield(|| tegula::write_file(&self.0, copy))?)
    }

    /// Opens the file, and says whether it is locked: some network file systems have no locks.
    fn lock(&self) -> io::Result<(Locked, bool)> {
        loop {
            let file = Locked(File::options().read(true).append(true).create(true).open(&self.0)?);
            match file.lock() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(_) => return Ok((file, false)),
                Ok(()) => {}
            }
            // Another shard may have replaced the file while this one waited.
            if Handle::from_file(file.try_clone()?)? == Handle::from_path(&self.0)? {
                return Ok((file, true));
            }
        }
    }

    fn failure(&self, cause: io::Error) -> Failure {
        tegula::Error::Write { path: self.0.clone(), cause }.into()
    }
}

/// Unlocks by hand, because closing does not while a forked child has the file open too.
struct Locked(File);

impl Drop for Locked {
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}

impl std::ops::Deref for Locked {
    type Target = File;

    fn deref(&self) -> &File {
        &self.0
    }
}

/// Visits the whole lines with their numbers and folders, and counts all lines.
fn for_each_line(mut file: &File, mut visit: impl FnMut(usize, String, &[u8]) -> io::Result<()>) -> io::Result<usize> {
    file.rewind()?;
    let mut count = 0;
    for line in BufReader::new(file).split(b'\n') {
        let line = line?;
        if let Ok(Heading { folder }) = serde_json::from_slice(&line) {
            visit(count, folder, &line)?;
        }
        count += 1;
    }
    Ok(count)
}

fn ends_torn(mut file: &File) -> io::Result<bool> {
    let mut last = [b'\n'];
    if file.metadata()?.len() > 0 {
        file.seek(SeekFrom::End(-1))?;
        file.read_exact(&mut last)?;
    }
    Ok(last != [b'\n'])
}
