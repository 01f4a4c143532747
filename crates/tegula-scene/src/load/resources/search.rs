//! Finding a file as Windows and macOS would: whatever the case of its name, and however its accents are composed.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::input::decode_name;

/// Remembers each folder that it had to list.
#[derive(Default)]
pub(super) struct Search {
    listings: HashMap<PathBuf, HashMap<String, OsString>>,
}

impl Search {
    /// The canonical path of what `name` leads to from `folder`. An entry that is spelt exactly so comes first.
    pub(super) fn find(&mut self, folder: &Path, name: &str) -> Option<PathBuf> {
        if let Ok(path) = folder.join(name).canonicalize() {
            return Some(path);
        }
        Path::new(name).components().try_fold(folder.to_owned(), |path, component| {
            path.join(component).canonicalize().ok().or_else(|| match component {
                Component::Normal(name) => path.join(self.listing(&path).get(&folded(name))?).canonicalize().ok(),
                _ => None,
            })
        })
    }

    fn listing(&mut self, folder: &Path) -> &HashMap<String, OsString> {
        self.listings.entry(folder.to_owned()).or_insert_with(|| {
            let entries = folder.read_dir().into_iter().flatten().flatten();
            let mut names = Vec::from_iter(entries.map(|entry| entry.file_name()));
            // Of names that fold alike, the same one wins on every file system.
            names.sort_unstable();
            names.into_iter().map(|name| (folded(&name), name)).collect()
        })
    }
}

fn folded(name: &OsStr) -> String {
    decode_name(name.as_encoded_bytes()).to_lowercase().nfc().collect()
}
