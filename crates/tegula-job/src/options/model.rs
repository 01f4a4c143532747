//! How a model is loaded, and what it may cost and touch.

use std::path::{Path, PathBuf};

use clap::Args;
use tegula::scene::LoadOptions;
use tegula::{Aov, Scene, Settings};

use super::values::bytes;
use crate::Failure;

/// How a model is loaded.
#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct ModelOptions {
    /// Which of the model's scenes, counting from 0 [default: the one that it prefers]
    #[arg(long, value_name = "N")]
    scene: Option<usize>,
    /// The model's material variant with this name
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Read the files that the model names only within this folder
    #[arg(long, value_name = "FOLDER")]
    asset_root: Option<PathBuf>,
    /// Refuse a model whose geometry and images, with the renderer's copies, take more than this, such as 512M or 4G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<u64>,
}

impl ModelOptions {
    /// Loads the model, or else the demo scene.
    pub fn load(&self, path: Option<&Path>) -> Result<Scene, Failure> {
        self.load_with(path, self.for_library())
    }

    /// The same for a scene that is only ever drawn with these settings, without what they do not read.
    pub fn load_for(&self, path: Option<&Path>, settings: &Settings) -> Result<Scene, Failure> {
        // Tangents split vertices, which changes how a mesh is simplified or tessellated.
        let reshapes = settings.lod || settings.tessellation.is_some();
        let needs_tangents =
            settings.color || [Aov::Normal, Aov::ViewNormal].iter().any(|aov| settings.aovs.contains(aov)) || reshapes;
        self.load_with(path, if needs_tangents { self.for_library() } else { self.for_library().without_tangents() })
    }

    fn load_with(&self, path: Option<&Path>, options: LoadOptions) -> Result<Scene, Failure> {
        match path {
            Some(path) => Ok(Scene::load_with(path, &options)?),
            None => self.need_no_model().map(|()| Scene::demo()),
        }
    }

    /// Fails if an option chooses a part of a model.
    pub fn need_no_model(&self) -> Result<(), Failure> {
        if self.scene.is_some() || self.variant.is_some() {
            return Err(Failure::Usage("--scene and --variant need a MODEL".into()));
        }
        Ok(())
    }

    /// Fails if the asset root is no folder, as every model would.
    pub fn check_asset_root(&self) -> Result<(), Failure> {
        match self.asset_root.as_ref().filter(|root| !root.is_dir()) {
            Some(root) => Err(Failure::Unfit(format!("the asset root {root:?} is not a folder"))),
            None => Ok(()),
        }
    }

    /// The same, as the loader takes them.
    pub fn for_library(&self) -> LoadOptions {
        let options = self.scene.into_iter().fold(self.limits(), LoadOptions::with_scene);
        self.variant.iter().fold(options, |options, name| options.with_variant(name))
    }

    /// Those that hold for any model.
    pub fn limits(&self) -> LoadOptions {
        let options =
            self.asset_root.iter().fold(LoadOptions::new(), |options, folder| options.with_asset_root(folder));
        self.max_memory.into_iter().fold(options, LoadOptions::with_max_memory)
    }
}
