//! Writing a file so that nobody ever sees half of it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use crate::{Error, Result};

/// On Windows, a virus scanner or an indexer opens each new file for a moment, during which it cannot be renamed or
/// replaced. These are the milliseconds between tries.
const PAUSES: [u64; 6] = [1, 5, 25, 100, 300, 600];
/// Windows' `ERROR_ACCESS_DENIED` and `ERROR_SHARING_VIOLATION`.
const IN_USE: [i32; 2] = [5, 32];

/// Has `write` fill a file under a temporary name, and then gives it the name `path`.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, write).map_err(|cause| Error::Write { path: path.to_owned(), cause })
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut buffered = BufWriter::with_capacity(1 << 16, file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    // Windows' devices and pipes, such as `NUL`, are told by their names: asking for metadata would use a pipe up.
    if cfg!(windows) && std::path::absolute(path)?.as_os_str().as_encoded_bytes().starts_with(br"\\.\") {
        return fill(&File::options().write(true).open(path)?);
    }
    // A pipe, a device or an open stream is written to, and a link is followed. Renaming would replace them.
    if path.starts_with("/dev/fd") || path == "/dev/stdout" || path.metadata().is_ok_and(|found| !found.is_file()) {
        return fill(&File::options().append(true).open(path)?);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, because a temporary file would otherwise be readable by its owner alone.
    let temporary = tempfile::Builder::new().prefix(".tegula-").make_in(folder, |path| File::create_new(path))?;
    fill(temporary.as_file())?;
    // Not `persist`, which on Windows takes no path past 260 characters, and replaces no file that is being read.
    let mut temporary = temporary.into_temp_path();
    rename(&temporary, &path)?;
    temporary.disable_cleanup(true);
    Ok(())
}

fn rename(from: &Path, to: &Path) -> io::Result<()> {
    for pause in PAUSES {
        match std::fs::rename(from, to) {
            Err(error) if cfg!(windows) && error.raw_os_error().is_some_and(|code| IN_USE.contains(&code)) => {
                std::thread::sleep(Duration::from_millis(pause));
            }
            outcome => return outcome,
        }
    }
    std::fs::rename(from, to)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn write_text(path: &Path, text: &str) -> Result<()> {
        write_file(path, |file| file.write_all(text.as_bytes()))
    }

    #[test]
    fn a_file_is_made_and_replaced_under_a_long_path() {
        let top = tempfile::tempdir().unwrap();
        let folder = top.path().join("a".repeat(150)).join("b".repeat(150));
        fs::create_dir_all(&folder).unwrap();
        for text in ["first", "second"] {
            write_text(&folder.join("file"), text).unwrap();
            assert_eq!(fs::read_to_string(folder.join("file")).unwrap(), text);
        }
        assert_eq!(folder.read_dir().unwrap().count(), 1);
    }

    #[test]
    fn the_null_device_takes_a_file() {
        write_text(Path::new(if cfg!(windows) { "NUL" } else { "/dev/null" }), "text").unwrap();
    }

    #[cfg(windows)]
    #[test]
    fn a_file_that_another_program_holds_stays_as_it_was() {
        use std::os::windows::fs::OpenOptionsExt;

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write_text(&path, "first").unwrap();
        let held = File::options().read(true).share_mode(0).open(&path).unwrap();
        assert!(matches!(write_text(&path, "second"), Err(Error::Write { .. })));
        drop(held);
        assert_eq!((&*fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count()), ("first", 1));
    }
}
