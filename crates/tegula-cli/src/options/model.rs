//! Which model is loaded, and what it may cost and touch.

use std::path::PathBuf;

use clap::Args;
use tegula::Scene;
use tegula::scene::{LoadError, LoadOptions};

use super::values::bytes;

#[derive(Args)]
pub(crate) struct ModelOptions {
    /// A .gltf, .glb, .obj, .stl or .ply file. Without one, the built-in demo scene is drawn
    #[arg(id = "model", value_name = "MODEL")]
    pub path: Option<PathBuf>,
    /// Which of the model's scenes, counting from 0 [default: the one that it prefers]
    #[arg(long, value_name = "N", requires = "model")]
    scene: Option<usize>,
    /// The model's material variant with this name
    #[arg(long, value_name = "NAME", requires = "model")]
    variant: Option<String>,
    /// Read the files that the model names only within this folder
    #[arg(long, value_name = "FOLDER")]
    asset_root: Option<PathBuf>,
    /// Refuse a model whose geometry and images decode to more than this, such as 512M or 4G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<u64>,
}

impl ModelOptions {
    pub(crate) fn load(&self) -> Result<Scene, LoadError> {
        let Some(path) = &self.path else { return Ok(Scene::demo()) };
        let options = self.scene.into_iter().fold(LoadOptions::new(), LoadOptions::with_scene);
        let options = self.variant.iter().fold(options, |options, name| options.with_variant(name));
        let options = self.asset_root.iter().fold(options, |options, folder| options.with_asset_root(folder));
        Scene::load_with(path, &self.max_memory.into_iter().fold(options, LoadOptions::with_max_memory))
    }
}
