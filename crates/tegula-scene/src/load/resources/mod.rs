//! The only way from a model to other data: data URIs and local files, never the network.
//!
//! A buffer's bytes come back as vertices, so a model that could name any file could read it out. Such files must lie
//! in the model's folder. An image has to decode as one, and may lie anywhere. An asset root confines both.

mod search;
mod uri;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Component, Path, PathBuf};

use super::LoadOptions;
use super::budget::Budget;
use crate::error::{LoadError, LoadErrorKind};
use crate::image::Image;
use crate::input::Blob;
use crate::scene::Files;
use search::Search;
pub(super) use uri::data_uri;

/// No file system takes a longer path, and trying the spellings of a name takes time.
const MAX_NAME_BYTES: usize = 4096;

/// Where data sets and exporters keep a model's images, below its folder or beside that.
const IMAGE_FOLDERS: [&str; 8] =
    ["textures", "materials/textures", "texture", "tex", "images", "img", "maps", "materials"];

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
    /// Where the model's own file really is. Download caches make a link of every file.
    model: Option<PathBuf>,
    asset_root: Option<PathBuf>,
    search: Search,
    /// Those of [`IMAGE_FOLDERS`] that exist, once an image has been missed.
    image_folders: Option<Vec<PathBuf>>,
    /// A file costs memory once however often it is named.
    files: BTreeMap<PathBuf, Blob>,
    missing: BTreeSet<PathBuf>,
}

impl<'a> Resources<'a> {
    pub(super) fn new(
        model: Option<&Path>,
        naming: Naming,
        options: &LoadOptions,
        budget: &'a Budget,
    ) -> Result<Self, LoadError> {
        let resolve = |folder: &Path, what: &str| {
            // The final dot makes the empty path a folder. Windows takes it after a file too.
            let resolved = folder
                .join(".")
                .canonicalize()
                .and_then(|folder| if folder.is_dir() { Ok(folder) } else { Err(io::ErrorKind::NotADirectory.into()) });
            resolved.map_err(|error| LoadError::io(error).within(format_args!("{what} {folder:?}")))
        };
        let asset_root = options.asset_root.as_deref().map(|root| resolve(root, "the asset root")).transpose()?;
        let folder = options.folder.as_deref().or(model.and_then(Path::parent));
        let folder = folder.map(|folder| resolve(folder, "the folder")).transpose()?.or(asset_root.clone());
        let model = model.and_then(|model| model.canonicalize().ok());
        let (search, image_folders, files, missing) = Default::default();
        Ok(Self { budget, naming, folder, model, asset_root, search, image_folders, files, missing })
    }

    pub(super) fn finish(self) -> Files {
        let others = self.files.into_keys().filter(|path| Some(path) != self.model.as_ref());
        Files { opened: self.model.iter().cloned().chain(others).collect(), missing: Vec::from_iter(self.missing) }
    }

    /// Whether any file can be read at all.
    pub(super) fn has_folder(&self) -> bool {
        self.folder.is_some()
    }

    pub(super) fn open(&mut self, name: &str, role: Role) -> Result<Blob, LoadError> {
        match data_uri(name) {
            Some(data) if self.naming == Naming::Uri || role == Role::Image => uri::decode_data(data).map(Blob::from),
            _ => {
                let opened = self.locate(name, role).and_then(|path| self.open_once(path, role));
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

        let found = spellings.iter().find_map(|name| self.search.find(&folder, name));
        let found = found.or_else(|| self.find_nearby(&folder, &spellings, role));

        // What lies outside gets one answer whether it exists or not.
        let named = without_dots(&folder.join(&spellings[0]));
        self.check_place(found.as_ref().unwrap_or(&named), role)?;
        found.ok_or_else(|| {
            self.missing.insert(named);
            LoadError::io(io::Error::new(io::ErrorKind::NotFound, "there is no such file"))
        })
    }

    /// A path from the author's machine leads nowhere, but the file has often come along.
    fn find_nearby(&mut self, folder: &Path, spellings: &[String], role: Role) -> Option<PathBuf> {
        let search = &mut self.search;
        let mut places = vec![folder.to_owned()];
        if role == Role::Image {
            let names = IMAGE_FOLDERS.iter().flat_map(|name| [name.to_string(), format!("../{name}")]);
            let existing = || names.filter_map(|name| search.find(folder, &name)).collect();
            places.extend_from_slice(self.image_folders.get_or_insert_with(existing));
        }
        let mut file_names = spellings.iter().filter_map(|name| name.rsplit('/').next());
        file_names.find_map(|name| places.iter().find_map(|place| search.find(place, name)))
    }

    fn check_place(&self, path: &Path, role: Role) -> Result<(), LoadError> {
        let mut homes = self.folder.as_deref().into_iter().chain(self.model.as_deref().and_then(Path::parent));
        let is_at_home = homes.any(|folder| path.starts_with(folder));
        let cause = match &self.asset_root {
            Some(root) if path.starts_with(root) => return Ok(()),
            Some(_) => "it lies outside the folder given as --asset-root",
            None if role == Role::Image => return Ok(()),
            None if is_at_home => return Ok(()),
            None => "it lies outside the model's folder; to allow that, give a folder that holds it as --asset-root",
        };
        Err(LoadError::new(LoadErrorKind::Forbidden, cause))
    }

    fn open_once(&mut self, path: PathBuf, role: Role) -> Result<Blob, LoadError> {
        if let Some(blob) = self.files.get(&path) {
            return Ok(blob.clone());
        }
        if role == Role::Image {
            // It will be read whole, and may be any file at all.
            self.budget.admit_file(path.metadata().map_err(LoadError::io)?.len().try_into().unwrap_or(usize::MAX))?;
        }
        let blob = Blob::open(&path).map_err(LoadError::io)?;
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
