//! Writing a file so that nobody ever sees half of it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Has `write` fill a file under a temporary name, and then gives it the name `path`.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, write).map_err(|cause| Error::Write { path: path.to_owned(), cause })
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut buffered = BufWriter::with_capacity(1 << 16, file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    // A pipe, a device or an open stream is written to, and a link is followed. Renaming would replace them.
    if path.starts_with("/dev/fd") || path == "/dev/stdout" || path.metadata().is_ok_and(|found| !found.is_file()) {
        return fill(&File::options().append(true).open(path)?);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, because a temporary file would otherwise be readable by its owner alone.
    let temporary = tempfile::Builder::new().prefix(".tegula-").make_in(folder, |path| File::create_new(path))?;
    fill(temporary.as_file())?;
    temporary.persist(&path)?;
    Ok(())
}
