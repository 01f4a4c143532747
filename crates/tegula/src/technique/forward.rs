//! Plain forward shading, for a family without light lists: every fragment tries every light.

use super::Recipe;
use crate::passes::{Passes, Surfaces};
use crate::{Result, Technique};

pub(super) const RECIPE: Recipe = Recipe { technique: Technique::Forward, needs: &[], declare };

fn declare(passes: &mut Passes<'_>) -> Result<()> {
    let lights = passes.place_lights();
    passes.forward_shading(Surfaces::Solid, lights);
    passes.blend_and_compose(lights)
}
