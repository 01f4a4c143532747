//! Techniques: which passes make a frame. Each is one file, and all share the material and lighting shaders.

mod clustered_forward;
mod deferred;
mod forward;
mod tiled_deferred;
mod tiled_forward;
mod visibility;

use tegula_device::{Capabilities, Feature, Support};

use crate::passes::Passes;
use crate::{DebugView, Error, Result, Settings, Technique};

#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub technique: Technique,
    needs: &'static [Feature],
    pub declare: fn(&mut Passes<'_>) -> Result<()>,
}

pub(crate) fn choose(settings: &Settings, capabilities: &Capabilities, local_lights: u32) -> Result<Recipe> {
    let recipe = match settings.technique {
        Technique::Auto => fastest(capabilities, local_lights),
        Technique::Forward => forward::RECIPE,
        Technique::Deferred => deferred::RECIPE,
        Technique::TiledDeferred => tiled_deferred::RECIPE,
        Technique::TiledForward => tiled_forward::RECIPE,
        Technique::ClusteredForward => clustered_forward::RECIPE,
        Technique::Visibility => visibility::RECIPE,
    };
    let runs = recipe.needs.iter().try_for_each(|&feature| capabilities.require(feature));
    runs.map_err(|reason| Error::Unsupported { what: recipe.technique.name(), reason })?;
    // These two views shade nothing, so their passes take the place of the technique's.
    Ok(match settings.debug_view {
        Some(DebugView::Overdraw) => Recipe { declare: |passes| passes.count_overdraw(), ..recipe },
        Some(DebugView::Lod) => Recipe { declare: |passes| passes.show_detail(), ..recipe },
        _ => recipe,
    })
}

/// docs/techniques.md has the measurements behind these rules.
fn fastest(capabilities: &Capabilities, local_lights: u32) -> Recipe {
    /// Up to here, trying every light at every pixel costs less than a G-buffer does.
    const FEW_LIGHTS: u32 = 256;
    match capabilities.support(Feature::LightLists) {
        Support::Absent if local_lights <= FEW_LIGHTS => forward::RECIPE,
        Support::Absent => deferred::RECIPE,
        _ => clustered_forward::RECIPE,
    }
}
