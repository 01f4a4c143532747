//! Techniques: which passes make a frame. Each is one file, and all share the material and lighting shaders.

mod clustered_forward;

use tegula_device::{Capabilities, CommandBuffer, Feature};

use crate::frame::{Frame, Transients};
use crate::{Error, Result, Technique};

pub(crate) struct Recipe {
    pub name: &'static str,
    /// Records a frame, and returns the number of passes that it declared.
    pub record: fn(&Frame<'_>, &mut Transients, &mut CommandBuffer) -> Result<u64>,
}

pub(crate) fn choose(technique: Technique, capabilities: &Capabilities) -> Result<Recipe> {
    let clustered = clustered_forward::CLUSTERED;
    match (technique, capabilities.require(Feature::LightLists)) {
        (_, Ok(())) => Ok(clustered),
        (Technique::Auto, Err(_)) => Ok(clustered_forward::WITHOUT_LISTS),
        (Technique::ClusteredForward, Err(reason)) => Err(Error::Technique { technique: clustered.name, reason }),
    }
}
