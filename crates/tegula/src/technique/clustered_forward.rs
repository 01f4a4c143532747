//! Clustered forward shading: no prepass; tiles cut into depth slices give a 3D light list; forward shading.
//!
//! After Olsson, Billeter and Assarsson, "Clustered Deferred and Forward Shading" (2012).

use tegula_device::Feature;

use super::Recipe;
use crate::passes::{Passes, Surfaces};
use crate::{Result, Technique};

pub(super) const RECIPE: Recipe =
    Recipe { technique: Technique::ClusteredForward, needs: &[Feature::LightLists], declare };

fn declare(passes: &mut Passes<'_>) -> Result<()> {
    let lights = passes.place_lights();
    let lights = passes.list_lights_by_cluster(lights);
    passes.forward_shading(Surfaces::Solid, lights);
    passes.blend_and_compose(lights)
}
