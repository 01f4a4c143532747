//! A range of bytes that is either in memory or still in its file.
//!
//! Large files are kept open and read piece by piece, straight into the arrays that need them. A model's encoded
//! images then take no memory until they are decoded, and the file may be renamed or deleted meanwhile.

use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Smaller files are read whole: they save too little memory to be worth a descriptor.
const MIN_OPEN_BYTES: u64 = 256 << 10;

/// Files that all scenes together keep open; further ones are read whole. macOS allows a process 256 by default.
const MAX_OPEN_FILES: usize = 64;

static OPEN_FILES: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone)]
pub(crate) struct Blob {
    source: Arc<Source>,
    start: usize,
    len: usize,
}

enum Source {
    Memory(Vec<u8>),
    File(OpenFile),
}

impl Blob {
    /// Opens a regular file. Anything else is refused unopened, since opening a pipe can block for ever.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        require_regular(&path.metadata()?)?;
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        require_regular(&metadata)?;
        let len = usize::try_from(metadata.len()).map_err(|_| io::Error::from(io::ErrorKind::FileTooLarge))?;

        let take_slot = |open: usize| (open < MAX_OPEN_FILES).then_some(open + 1);
        if cfg!(any(unix, windows))
            && metadata.len() >= MIN_OPEN_BYTES
            && OPEN_FILES.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take_slot).is_ok()
        {
            return Ok(Self { source: Arc::new(Source::File(OpenFile { file, metadata })), start: 0, len });
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(len)?;
        file.take(metadata.len()).read_to_end(&mut bytes)?;
        Ok(bytes.into())
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The same for all parts of one source, and for no other source that is alive.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.source).addr()
    }

    /// A part of the blob, if it has all of it.
    pub(crate) fn slice(&self, start: usize, len: usize) -> Option<Self> {
        (start.checked_add(len)? <= self.len).then(|| Self { start: self.start + start, len, ..self.clone() })
    }

    /// The first `len` bytes, or all if there are fewer.
    pub(crate) fn prefix(&self, len: usize) -> Self {
        self.slice(0, len).unwrap_or_else(|| self.clone())
    }

    /// The last `len` bytes, or all if there are fewer.
    pub(crate) fn suffix(&self, len: usize) -> Self {
        self.slice(self.len.saturating_sub(len), len).unwrap_or_else(|| self.clone())
    }

    pub(crate) fn read(&self) -> io::Result<Cow<'_, [u8]>> {
        if let Source::Memory(bytes) = &*self.source {
            return Ok(Cow::Borrowed(&bytes[self.start..][..self.len]));
        }
        let mut bytes = bytemuck::try_zeroed_vec(self.len).map_err(|()| io::ErrorKind::OutOfMemory)?;
        self.read_into(&mut bytes)?;
        Ok(Cow::Owned(bytes))
    }

    /// Fills `out` from the blob's start.
    pub(crate) fn read_into(&self, out: &mut [u8]) -> io::Result<()> {
        if out.len() > self.len {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        match &*self.source {
            Source::Memory(bytes) => out.copy_from_slice(&bytes[self.start..][..out.len()]),
            Source::File(file) => file.read_at(self.start as u64, out)?,
        }
        Ok(())
    }
}

impl From<Vec<u8>> for Blob {
    fn from(bytes: Vec<u8>) -> Self {
        Self { start: 0, len: bytes.len(), source: Arc::new(Source::Memory(bytes)) }
    }
}

impl std::fmt::Debug for Blob {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "[{} bytes]", self.len)
    }
}

fn require_regular(metadata: &Metadata) -> io::Result<()> {
    match metadata.file_type() {
        kind if kind.is_file() => Ok(()),
        kind if kind.is_dir() => Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder, not a file")),
        _ => Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file")),
    }
}

/// Holds one of the [`MAX_OPEN_FILES`] slots.
struct OpenFile {
    file: File,
    /// As it was on opening.
    metadata: Metadata,
}

impl OpenFile {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let read = read_exact_at(&self.file, offset, out);
        let now = self.file.metadata()?;
        if now.len() != self.metadata.len() || now.modified().ok() != self.metadata.modified().ok() {
            return Err(io::Error::other("the file has changed since it was loaded"));
        }
        read
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        OPEN_FILES.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Does not depend on the file's cursor, which threads and forked processes share.
#[cfg(unix)]
fn read_exact_at(file: &File, offset: u64, out: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, out, offset)
}

#[cfg(windows)]
fn read_exact_at(file: &File, offset: u64, out: &mut [u8]) -> io::Result<()> {
    let mut done = 0;
    while done < out.len() {
        match std::os::windows::fs::FileExt::seek_read(file, &mut out[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}

#[cfg(not(any(unix, windows)))]
fn read_exact_at(_: &File, _: u64, _: &mut [u8]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
