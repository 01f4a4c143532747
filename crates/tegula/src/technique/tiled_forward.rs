//! Tiled forward shading: a depth prepass; a tile shader culls lights against each tile's frustum and depth bounds;
//! forward shading from the list.
//!
//! After Harada, McKee and Yang, "Forward+: Bringing Deferred Lighting to the Next Level" (2012).

use tegula_device::Feature;

use super::Recipe;
use crate::passes::{Passes, Surfaces};
use crate::{Result, Technique};

pub(super) const RECIPE: Recipe = Recipe { technique: Technique::TiledForward, needs: &[Feature::LightLists], declare };

fn declare(passes: &mut Passes<'_>) -> Result<()> {
    let lights = passes.place_lights();
    passes.depth_prepass();
    let lights = passes.list_lights_by_depth_bounds(lights);
    passes.forward_shading(Surfaces::Solid, lights);
    passes.blend_and_compose(lights)
}
