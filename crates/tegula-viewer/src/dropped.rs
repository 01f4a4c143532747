//! Files that are dropped on the window.

use std::path::Path;

use tegula::Scene;
use tegula::scene::{Environment, LoadOptions};
use tegula_job::Failure;

pub(crate) enum Dropped {
    Model(Box<Scene>),
    Environment(Environment),
}

impl Dropped {
    pub(crate) fn load(path: &Path, limits: &LoadOptions) -> Result<Self, Failure> {
        if path.extension().is_some_and(|ending| ["hdr", "exr"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
        {
            return Ok(Self::Environment(Environment::load(path)?));
        }
        Ok(Self::Model(Scene::load_with(path, limits)?.into()))
    }
}
