//! Tiled deferred shading: a G-buffer; a tile shader culls lights against each tile's frustum and depth bounds;
//! lighting from the list.

use tegula_device::Feature;

use super::Recipe;
use crate::passes::{Passes, Surfaces};
use crate::{Result, Technique};

pub(super) const RECIPE: Recipe =
    Recipe { technique: Technique::TiledDeferred, needs: &[Feature::DeferredShading, Feature::LightLists], declare };

fn declare(passes: &mut Passes<'_>) -> Result<()> {
    let lights = passes.place_lights();
    let gbuffer = passes.fill_gbuffer();
    let lights = passes.list_lights_by_depth_bounds(lights);
    passes.light_gbuffer(gbuffer, lights);
    passes.forward_shading(Surfaces::NotDeferred, lights);
    passes.blend_and_compose(lights)
}
