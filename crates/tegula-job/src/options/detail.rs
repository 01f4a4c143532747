//! How much of each object is drawn.

use clap::Args;
use tegula::{LodDistances, Quality, Settings};

use super::values::{DEFAULT, on_or_off, one_of, vector};

#[derive(Args)]
#[command(next_help_heading = "Detail")]
pub(crate) struct DetailOptions {
    /// Draw small objects from simpler meshes, and at a lower quality [default: off, but on in `view`]
    #[arg(long, value_parser = on_or_off(), action = clap::ArgAction::Set)]
    pub lod: Option<bool>,
    /// Choose quality by distance: medium from A on and low from B on, each fading in over TRANSITION
    #[arg(long, value_name = "A,B,TRANSITION", value_parser = distances, allow_hyphen_values = true)]
    lod_distances: Option<LodDistances>,
    /// The quality of every object. Lower ones replace a material's maps by their means
    #[arg(long, value_parser = one_of([("high", Quality::High), ("medium", Quality::Medium), ("low", Quality::Low)]))]
    quality: Option<Quality>,
    /// Cut triangles until their edges are this long, and curve them along their normals
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true)]
    tessellate: Option<f32>,
    /// The most samples that a slanted texture is filtered from, up to 16
    #[arg(long, value_name = "N", default_value_t = DEFAULT.anisotropy)]
    anisotropy: u16,
}

impl DetailOptions {
    pub(crate) fn apply(&self, settings: &mut Settings) {
        settings.lod = self.lod.unwrap_or(settings.lod);
        settings.lod_distances = self.lod_distances;
        settings.quality = self.quality;
        settings.tessellation = self.tessellate;
        settings.anisotropy = self.anisotropy;
    }
}

fn distances(text: &str) -> Result<LodDistances, &'static str> {
    let [medium, low, transition] =
        vector(text).map_err(|_| "expected three numbers, as in 150,650,50")?.as_vec3().into();
    Ok(LodDistances::new(medium, low, transition))
}
