//! The only way from a model to other data: data URIs and local files, never the network.
//!
//! A buffer's bytes come back as vertices, so a model that could name any file could read it out. Such files must lie
//! in the model's folder. An image has to decode as one, and may lie anywhere. An asset root confines both.

mod search;
mod uri;

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use super::LoadOptions;
use super::budget::Budget;
use crate::error::{LoadError, LoadErrorKind};
use crate::image::Image;
use crate::input::Blob;
use search::Search;
pub(super) use uri::data_uri;

/// No file system takes a longer path, and trying the spellings of a name takes time.
const MAX_NAME_BYTES: usize = 4096;

/// What a file is wanted for, which decides where it may lie.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Image,
    /// A buffer or a material library.
    Data,
}

/// How a model's format writes the names of files. The other way is tried second.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    Uri,
    Path,
}

pub(super) struct Resources<'a> {
    pub budget: &'a Budget,
    naming: Naming,
    /// Where relative names start. This and the other paths are canonical.
    folder: Option<PathBuf>,
    /// The folder that the model's own file is really in. Download caches make a link of every file.
    home: Option<PathBuf>,
    asset_root: Option<PathBuf>,
    search: Search,
    /// A file costs memory once however often it is named.
    files: HashMap<PathBuf, Blob>,
}

impl<'a> Resources<'a> {
    pub(super) fn new(
        model: Option<&Path>,
        naming: Naming,
        options: &LoadOptions,
        budget: &'a Budget,
    ) -> Result<Self, LoadError> {
        let resolve = |folder: &Path, what: &str| {
            // The final dot makes the empty path a folder, and a file an error.
            let resolved = folder.join(".").canonicalize();
            resolved.map_err(|error| LoadError::io(error).within(format_args!("{what} {folder:?}")))
        };
        let asset_root = options.asset_root.as_deref().map(|root| resolve(root, "the asset root")).transpose()?;
        let folder = options.folder.as_deref().or(model.and_then(Path::parent));
        let folder = folder.map(|folder| resolve(folder, "the folder")).transpose()?.or(asset_root.clone());
        let home = model.and_then(|model| Some(model.canonicalize().ok()?.parent()?.to_owned()));
        Ok(Self { budget, naming, folder, home, asset_root, search: Search::default(), files: HashMap::new() })
    }

    /// Whether any file can be read at all.
    pub(super) fn has_folder(&self) -> bool {
        self.folder.is_some()
    }

    pub(super) fn open(&mut self, name: &str, role: Role) -> Result<Blob, LoadError> {
        match data_uri(name) {
            Some(data) if self.naming == Naming::Uri || role == Role::Image => uri::decode_data(data).map(Blob::from),
            _ => {
                let opened = self.locate(name, role).and_then(|path| self.open_once(path).map_err(LoadError::io));
                opened.map_err(|error| error.within(format_args!("cannot read {name:?}")))
            }
        }
    }

    /// An image whose pixels are paid for. Only an error of the kind `TooLarge` should end the loading.
    pub(super) fn image(&self, blob: Blob) -> Result<Image, LoadError> {
        let image = Image::from_blob(blob)?;
        let what = format_args!("an image of {}x{} pixels", image.width(), image.height());
        self.budget.spend(image.decoded_len(), 1, what)?;
        Ok(image)
    }

    fn locate(&mut self, name: &str, role: Role) -> Result<PathBuf, LoadError> {
        let forbidden = |cause: &str| LoadError::new(LoadErrorKind::Forbidden, cause);
        if name.len() > MAX_NAME_BYTES {
            return Err(LoadError::invalid("the name is too long"));
        }
        let spellings = uri::spellings(name, self.naming == Naming::Uri)
            .ok_or_else(|| forbidden("URLs are never fetched; use a relative path"))?;
        let folder =
            self.folder.clone().ok_or_else(|| forbidden("the model came as bytes, with no folder to look in"))?;

        // A path from the author's machine leads nowhere, but the file has often come along.
        let file_names = spellings.iter().filter_map(|name| name.rsplit('/').next());
        let nearby = file_names.flat_map(|name| [name.to_owned(), format!("textures/{name}")]);
        let found = spellings.iter().cloned().chain(nearby).find_map(|name| self.search.find(&folder, &name));

        // What lies outside gets one answer whether it exists or not.
        self.check_place(found.as_ref().unwrap_or(&without_dots(&folder.join(&spellings[0]))), role)?;
        found.ok_or_else(|| LoadError::io(io::Error::new(io::ErrorKind::NotFound, "there is no such file")))
    }

    fn check_place(&self, path: &Path, role: Role) -> Result<(), LoadError> {
        let cause = match &self.asset_root {
            Some(root) if path.starts_with(root) => return Ok(()),
            Some(_) => "it lies outside the folder given as --asset-root",
            None if role == Role::Image => return Ok(()),
            None if self.folder.iter().chain(&self.home).any(|folder| path.starts_with(folder)) => return Ok(()),
            None => "it lies outside the model's folder; to allow that, give a folder that holds it as --asset-root",
        };
        Err(LoadError::new(LoadErrorKind::Forbidden, cause))
    }

    fn open_once(&mut self, path: PathBuf) -> io::Result<Blob> {
        if let Some(blob) = self.files.get(&path) {
            return Ok(blob.clone());
        }
        let blob = Blob::open(&path)?;
        self.budget.add_input(blob.len());
        self.files.insert(path, blob.clone());
        Ok(blob)
    }
}

/// Where a path would lead if it held no links.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}
