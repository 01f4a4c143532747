//! The record: a JSON Lines file in the output folder, which all shards share.
//!
//! Lines are appended under a lock, and the last one about a model counts. Later releases must read what this one
//! writes: fields may be added, and any other change needs a new version.

mod entry;
#[cfg(test)]
mod tests;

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

use crate::lock::Lock;
use crate::retry::{is_in_use, while_in_use};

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
            let file = self.open()?.0;
            for_each_line(&file, |_, folder, line| {
                visit(&folder, line);
                Ok(())
            })
        };
        read().map(drop).map_err(|cause| self.failure(cause))
    }

    pub(crate) fn append(&self, entry: &Entry) -> Result<(), Failure> {
        let append = || {
            let (mut file, _lock) = self.open()?;
            let mut line = if ends_torn(&file)? { vec![b'\n'] } else { Vec::new() };
            serde_json::to_writer(&mut line, entry)?;
            line.push(b'\n');
            file.write_all(&line)?;
            // It is closed before the next shard has its turn, which may want to replace it.
            drop(file);
            Ok(())
        };
        append().map_err(|cause| self.failure(cause))
    }

    /// Leaves one line for each model. Without a lock it leaves all, since another shard's could be lost. So it
    /// does where Windows refuses to replace the file, because another program or a starting shard is reading it.
    pub(crate) fn compact(&self) -> Result<(), Failure> {
        let (file, lock) = self.open().map_err(|cause| self.failure(cause))?;
        let mut last = HashMap::new();
        let lines = for_each_line(&file, |number, folder, _| {
            last.insert(folder, number);
            Ok(())
        });
        if lines.map_err(|cause| self.failure(cause))? == last.len() || lock.is_none() {
            return Ok(());
        }
        // The copying closes the old file, which Windows would not replace otherwise.
        let copy = move |new: &mut dyn Write| {
            let keep = |number, folder: String, line: &[u8]| {
                if last.get(&folder) == Some(&number) { new.write_all(&[line, b"\n"].concat()) } else { Ok(()) }
            };
            for_each_line(&file, keep).map(drop)
        };
        match shield(|| tegula::write_file(&self.0, copy)) {
            Err(tegula::Error::Write { cause, .. }) if is_in_use(&cause) => Ok(()),
            outcome => Ok(outcome?),
        }
    }

    /// Opens the file under the lock that all shards take, if the file system has locks.
    fn open(&self) -> io::Result<(File, Option<Lock>)> {
        let open = || while_in_use(|| File::options().read(true).append(true).create(true).open(&self.0));
        if cfg!(windows) {
            let lock = Lock::of_folder(self.0.parent().unwrap_or(&self.0))?;
            return Ok((open()?, lock));
        }
        // The lock is the file's own, as in all releases, so that their shards can run side by side.
        loop {
            let file = open()?;
            let lock = Lock::of_file(file.try_clone()?);
            // Another shard may have replaced the file while this one waited.
            if lock.is_none() || Handle::from_file(file.try_clone()?)? == Handle::from_path(&self.0)? {
                return Ok((file, lock));
            }
        }
    }

    fn failure(&self, cause: io::Error) -> Failure {
        tegula::Error::Write { path: self.0.clone(), cause }.into()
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
