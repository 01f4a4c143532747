//! From files to scenes. Each format has a module; they share the options, the warnings and the way to other files.

mod budget;
mod copies;
mod facing;
mod format;
mod gltf;
mod imported;
mod obj;
mod plain;
mod ply;
mod refusals;
mod resources;
mod splats;
mod stl;
mod warnings;

use std::path::{Path, PathBuf};

use crate::error::LoadError;
use crate::input::Blob;
use crate::scene::Scene;
use budget::Budget;
use format::Format;
use resources::{Naming, Resources};

/// Choices about how a model is loaded.
///
/// ```no_run
/// use tegula_scene::{LoadOptions, Scene};
///
/// let confined = LoadOptions::new().with_asset_root("uploads").with_max_memory(512 << 20);
/// let scene = Scene::load_with("uploads/sofa.gltf", &confined.with_variant("Navy"))?;
/// scene.warnings().iter().for_each(|warning| eprintln!("{warning}"));
/// # Ok::<(), tegula_scene::LoadError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LoadOptions {
    scene: Option<usize>,
    variant: Option<String>,
    folder: Option<PathBuf>,
    asset_root: Option<PathBuf>,
    max_memory: Option<u64>,
    skips_tangents: bool,
}

impl LoadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Which of the file's scenes to load, counting from 0. By default, the one that the file prefers.
    pub fn with_scene(self, index: usize) -> Self {
        Self { scene: Some(index), ..self }
    }

    /// Which of the file's material variants to load, by name. By default, none: each primitive has its own material.
    pub fn with_variant(self, name: impl Into<String>) -> Self {
        Self { variant: Some(name.into()), ..self }
    }

    /// Where the model's relative references start. By default, the model's folder; a model that comes as bytes can
    /// read no other file without this or an asset root.
    pub fn with_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Confines every file that the model names to this folder, with links resolved.
    ///
    /// By default, buffers, material libraries and layers must lie in the model's folder, and images may lie anywhere.
    pub fn with_asset_root(self, folder: impl Into<PathBuf>) -> Self {
        Self { asset_root: Some(folder.into()), ..self }
    }

    /// The most bytes that the model's geometry, animations and decoded images may take together, with a renderer's
    /// copies of them. A model that needs more is refused before they are allocated. By default, 4 GiB plus 64 times
    /// the size of its files.
    pub fn with_max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Generates no tangents, for a scene whose colour and normals will never be drawn.
    #[doc(hidden)]
    pub fn without_tangents(self) -> Self {
        Self { skips_tangents: true, ..self }
    }

    fn empty_scene(&self) -> Scene {
        if self.skips_tangents { Scene::without_tangents() } else { Scene::new() }
    }
}

impl Scene {
    /// Loads a glTF 2 (`.gltf` or `.glb`), OBJ, STL or PLY model, or with the default cargo features one in FBX, USD
    /// (`.usdz`, `.usdc` or `.usda`), COLLADA, 3MF or OFF. Its content decides which, not its name.
    ///
    /// Large files that hold images stay open while those images live. They may be renamed or deleted, but if one is
    /// overwritten in place its images no longer decode.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// Like [`load`](Self::load), with options.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, LoadError> {
        let path = path.as_ref();
        let file = Blob::open(path).map_err(LoadError::io);
        file.and_then(|file| load(file, Some(path), options)).map_err(|error| error.in_file(path))
    }

    /// Like [`load_with`](Self::load_with), from the bytes of a file.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, options: &LoadOptions) -> Result<Self, LoadError> {
        load(bytes.into().into(), None, options)
    }
}

fn load(file: Blob, path: Option<&Path>, options: &LoadOptions) -> Result<Scene, LoadError> {
    if file.len() == 0 {
        return Err(LoadError::invalid("the file is empty"));
    }
    let budget = Budget::new(options.max_memory);
    budget.add_input(file.len());
    let resources = |naming| Resources::new(path, naming, options, &budget);
    let plain = || plain::Import::new(resources(Naming::Path)?, options);
    match Format::of(&file, path)? {
        Format::Gltf => gltf::load(&file, resources(Naming::Uri)?, options),
        Format::Obj => obj::load(&file, path.and_then(Path::file_stem).and_then(|stem| stem.to_str()), plain()?),
        Format::Ply => ply::load(&file, plain()?),
        Format::BinaryStl => stl::load_binary(&file, plain()?),
        Format::TextStl => stl::load_text(&file, plain()?),
        Format::Imported(format) => imported::load(&file, format, plain()?),
    }
    .and_then(|scene| copies::pay(scene, &budget))
}
