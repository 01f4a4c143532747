//! ZIP archives. An entry is unpacked into memory once its size is paid for, and never past that size.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::unescaped;
use crate::error::{Error, ErrorKind, Result, unless_too_large};
use crate::host::{Host, ITEM_BYTES};
use crate::model::{Image, ImageData};

pub(crate) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The entries by their [`folded`] paths.
    by_path: HashMap<String, usize>,
    /// The entries by the last part of those paths.
    by_file_name: HashMap<String, usize>,
}

impl<'a> Archive<'a> {
    pub(crate) fn open(file: &'a [u8], host: &dyn Host) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(file)).map_err(failure)?;
        host.spend(zip.len(), ITEM_BYTES, "the entries of its archive")?;
        let (mut by_path, mut by_file_name) = (HashMap::new(), HashMap::new());
        for (index, path) in zip.file_names().map(folded).enumerate() {
            by_file_name.entry(file_name(&path).to_owned()).or_insert(index);
            by_path.entry(path).or_insert(index);
        }
        Ok(Self { zip, by_path, by_file_name })
    }

    /// The entries' names in the archive's order, without the shadow files that macOS adds.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.zip.file_names().filter(|name| !file_name(name).starts_with("._"))
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        find(name, |path| self.by_path.get(path)).is_some()
    }

    pub(crate) fn read(&mut self, name: &str, host: &dyn Host) -> Result<Vec<u8>> {
        self.unpack(find(name, |path| self.by_path.get(path)), name, host)
    }

    /// The image of this name. If its path leads nowhere, a file of the same name anywhere in the archive will do.
    pub(crate) fn image(&mut self, name: &str, host: &dyn Host) -> Result<Image> {
        let index = find(name, |path| self.by_path.get(path).or_else(|| self.by_file_name.get(file_name(path))));
        let bytes = unless_too_large(self.unpack(index, name, host))?;
        Ok(Image { name: name.to_owned(), data: bytes.map_or_else(ImageData::Unreadable, ImageData::Embedded) })
    }

    fn unpack(&mut self, index: Option<usize>, name: &str, host: &dyn Host) -> Result<Vec<u8>> {
        let absent = || Error::new(ErrorKind::Io(io::ErrorKind::NotFound), "the archive has no such file");
        let mut unpack = || {
            let entry = self.zip.by_index(index.ok_or_else(absent)?).map_err(failure)?;
            let size = entry.size();
            host.spend(size.try_into().unwrap_or(usize::MAX), 1, "its unpacked files")?;
            let mut bytes = Vec::new();
            // The one byte more reaches the entry's end, where its checksum is compared.
            entry.take(size.saturating_add(1)).read_to_end(&mut bytes).map_err(|error| failure(error.into()))?;
            if bytes.len() as u64 != size {
                return Err(Error::invalid(format_args!("it does not unpack to the {size} bytes that it claims")));
            }
            Ok(bytes)
        };
        unpack().map_err(|error| error.within(format_args!("cannot read {name:?}")))
    }
}

/// Looks a name up as it is, and then without percent-encoding.
fn find<'a>(name: &str, look_up: impl Fn(&str) -> Option<&'a usize>) -> Option<usize> {
    look_up(&folded(name)).or_else(|| look_up(&folded(&unescaped(name)))).copied()
}

/// A path without what writers differ in: case, the kind of slash, and how it begins.
fn folded(path: &str) -> String {
    path.to_lowercase().replace('\\', "/").trim_start_matches("./").trim_start_matches('/').to_owned()
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn failure(error: ZipError) -> Error {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => Error::unsupported(
            format_args!("only stored and deflated ZIP entries without a password are read: {error}"),
        ),
        ZipError::Io(cause) => Error::invalid(format_args!("the ZIP archive is damaged or cut short: {cause}")),
        _ => Error::invalid(format_args!("the ZIP archive is damaged or cut short: {error}")),
    }
}
