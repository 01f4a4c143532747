//! Finding a file as Windows and macOS would: whatever the case of its name, and however its accents are composed.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

use unicode_normalization::UnicodeNormalization;

use crate::input::decode_name;

/// The listing of a folder with this many entries outlives its load, or each model in it would list it again.
const LARGE_FOLDER: usize = 256;

/// How many such listings a process keeps.
const KEPT_LISTINGS: usize = 8;

/// The coarsest clock of a file system. A folder that changed less long ago can change again without showing it.
const CLOCK_STEP: Duration = Duration::from_secs(2);

/// A large folder that keeps changing is listed again only after this many times as long as listing it takes.
const REST_PER_LISTING: u32 = 20;

/// The oldest first. Nobody waits for the lock, which a forked child may find taken for ever.
static KEPT: Mutex<Vec<Arc<Listing>>> = Mutex::new(Vec::new());

/// Remembers each folder that it had to list.
#[derive(Default)]
pub(super) struct Search {
    listings: HashMap<PathBuf, Arc<Listing>>,
}

impl Search {
    /// The canonical path of what `name` leads to from `folder`. An entry that is spelt exactly so comes first.
    pub(super) fn find(&mut self, folder: &Path, name: &str) -> Option<PathBuf> {
        if let Ok(path) = folder.join(name).canonicalize() {
            return Some(path);
        }
        Path::new(name).components().try_fold(folder.to_owned(), |path, component| {
            path.join(component).canonicalize().ok().or_else(|| {
                let Component::Normal(name) = component else { return None };
                let listing = self.listings.entry(path.clone()).or_insert_with(|| Listing::of(&path));
                path.join(listing.by_folded_name.get(&folded(name))?).canonicalize().ok()
            })
        })
    }
}

struct Listing {
    folder: PathBuf,
    by_folded_name: HashMap<String, OsString>,
    /// When the folder had last changed, if that was long enough ago for a further change to show.
    settled: Option<SystemTime>,
    trusted_until: Instant,
}

impl Listing {
    fn of(folder: &Path) -> Arc<Self> {
        let modified = folder.metadata().and_then(|found| found.modified()).ok();
        let holds = |it: &&Arc<Self>| {
            it.folder == folder && (Instant::now() < it.trusted_until || (modified.is_some() && it.settled == modified))
        };
        if let Some(kept) = KEPT.try_lock().ok().and_then(|kept| kept.iter().find(holds).cloned()) {
            return kept;
        }
        let listing = Arc::new(Self::read(folder, modified));
        if listing.by_folded_name.len() >= LARGE_FOLDER
            && let Ok(mut kept) = KEPT.try_lock()
        {
            kept.retain(|other| other.folder != folder);
            if kept.len() == KEPT_LISTINGS {
                kept.remove(0);
            }
            kept.push(listing.clone());
        }
        listing
    }

    fn read(folder: &Path, modified: Option<SystemTime>) -> Self {
        let started = Instant::now();
        let settled = modified.filter(|time| time.elapsed().is_ok_and(|age| age > CLOCK_STEP));
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let mut names = Vec::from_iter(entries.map(|entry| entry.file_name()));
        // Of names that fold alike, the same one wins on every file system.
        names.sort_unstable();
        let by_folded_name = names.into_iter().map(|name| (folded(&name), name)).collect();
        let trusted_until = Instant::now() + started.elapsed() * REST_PER_LISTING;
        Self { folder: folder.to_owned(), by_folded_name, settled, trusted_until }
    }
}

fn folded(name: &OsStr) -> String {
    decode_name(name.as_encoded_bytes()).to_lowercase().nfc().collect()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_large_folder_is_listed_once_until_it_changes() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path();
        (0..LARGE_FOLDER).for_each(|number| std::fs::write(path.join(number.to_string()), "").unwrap());
        std::fs::File::open(path).unwrap().set_modified(SystemTime::now() - 2 * CLOCK_STEP).unwrap();
        let first = Listing::of(path);
        std::thread::sleep(first.trusted_until.saturating_duration_since(Instant::now()));
        assert!(Arc::ptr_eq(&first, &Listing::of(path)));
        std::fs::write(path.join("Late.MTL"), "").unwrap();
        assert!(Search::default().find(path, "late.mtl").is_some());
    }
}
