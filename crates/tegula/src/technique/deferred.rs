//! Deferred shading: a G-buffer; then each light drawn as a volume.

use tegula_device::Feature;

use super::Recipe;
use crate::passes::{Passes, Surfaces};
use crate::{Result, Technique};

pub(super) const RECIPE: Recipe =
    Recipe { technique: Technique::Deferred, needs: &[Feature::DeferredShading], declare };

fn declare(passes: &mut Passes<'_>) -> Result<()> {
    let lights = passes.place_lights();
    let gbuffer = passes.fill_gbuffer();
    // Only edges and what is shaded forward read these lists. Where there is neither, the graph drops the pass.
    let lights = passes.list_lights_by_depth_bounds(lights);
    passes.light_by_volumes(gbuffer, lights);
    passes.forward_shading(Surfaces::NotDeferred, lights);
    passes.blend_and_compose(lights)
}
