//! The visibility buffer: ids, barycentrics and depth only; then attributes and derivatives are rebuilt, and each pixel
//! is shaded once.

use tegula_device::Feature;

use super::Recipe;
use crate::passes::{Passes, Surfaces};
use crate::{Result, Technique};

pub(super) const RECIPE: Recipe =
    Recipe { technique: Technique::Visibility, needs: &[Feature::Barycentrics, Feature::PrimitiveId], declare };

fn declare(passes: &mut Passes<'_>) -> Result<()> {
    let lights = passes.place_lights();
    let visible = passes.identify_surfaces();
    let lights = passes.list_lights_by_cluster(lights);
    passes.shade_identified(visible, lights);
    passes.forward_shading(Surfaces::Special, lights);
    passes.blend_and_compose(lights)
}
