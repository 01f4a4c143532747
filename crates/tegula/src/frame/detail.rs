//! Level of detail: the rules that the kernels are given, and the same choice for a host that culls.
//!
//! `shaders/detail/levels.wgsl` explains them.

use std::f64::consts::PI;

use tegula_scene::Instance;
use tegula_shading::levels as shader;

use crate::resident::ResidentScene;
use crate::view::Camera;
use crate::{LodDistances, Quality, Settings};

/// The diameters in pixels between which a model fades from high to medium quality, and from medium to low. Below 64
/// pixels a normal map is read from so coarse a level that it is nearly flat.
const FADE_DIAMETERS: [f32; 4] = [96.0, 64.0, 18.0, 12.0];
/// In pixels. The simplifier's figure also counts changes of normals and colours, so outlines move much less.
const MOST_ERROR: f32 = 1.0;

pub(crate) struct Detail {
    camera: Camera,
    pub rules: shader::Detail,
}

/// What is drawn for an object.
pub(super) struct Choice {
    pub part: usize,
    pub quality: f32,
}

impl Detail {
    pub(crate) fn new(camera: &Camera, settings: &Settings) -> Self {
        let by_distance =
            |LodDistances { medium, low, transition }| [medium - transition, medium, low - transition, low];
        let rules = shader::Detail {
            view: camera.uniform(),
            fades: settings.lod_distances.map_or(FADE_DIAMETERS.map(f32::recip), by_distance),
            fades_by_distance: settings.lod_distances.is_some().into(),
            quality: match settings.common_quality() {
                Some(Quality::High) => 2.0,
                Some(Quality::Medium) => 1.0,
                Some(Quality::Low) => 0.0,
                None => -1.0,
            },
            most_error: if settings.lod { MOST_ERROR } else { 0.0 },
            edge_pixels: settings.tessellation.unwrap_or(0.0),
        };
        Self { camera: camera.clone(), rules }
    }

    /// Whether objects differ in their detail.
    pub(crate) fn chooses(&self) -> bool {
        self.rules.quality < 0.0 || self.rules.most_error > 0.0
    }

    /// `None` for a part of an authored level that does not show.
    pub(super) fn choose(
        &self,
        scene: &ResidentScene,
        number: usize,
        instance: impl FnOnce() -> Option<Instance>,
    ) -> Option<Choice> {
        let (rules, parts) = (&self.rules, &scene.geometry.parts);
        let (part, mut choice) = (&parts[number], Choice { part: number, quality: rules.quality });
        let mut shows = part.coverage[1] > 1.0;
        if !self.chooses() {
            return shows.then_some(choice);
        }
        let (world_from_mesh, model) = (instance()?.world_from_mesh, scene.geometry.models[part.model].bounds);
        let stretch = (0..3).map(|axis| world_from_mesh.matrix3.col(axis).length()).fold(0.0, f64::max);
        let distance_to = |point| world_from_mesh.transform_point3(point).distance(self.camera.eye);
        let distance = distance_to(model.center());
        let radius = model.size().length() / 2.0 * stretch * self.camera.pixels_at(distance);
        if rules.quality < 0.0 {
            let measure = if rules.fades_by_distance == 1 { distance } else { 0.5 / radius } as f32;
            let fade =
                |&[start, end]: &[f32; 2]| if measure < end { ((end - measure) / (end - start)).min(1.0) } else { 0.0 };
            choice.quality = rules.fades.as_chunks().0.iter().map(fade).sum();
        }
        if rules.most_error > 0.0 {
            let coverage = ((PI * radius * radius) as f32 / (rules.view.size[0] * rules.view.size[1])).min(1.0);
            shows = (part.coverage[0]..part.coverage[1]).contains(&coverage);
            let nearest = distance_to(part.bounds.center()) - part.bounds.size().length() / 2.0 * stretch;
            let is_fine = |&level: &usize| {
                f64::from(parts[level].error) * stretch * self.camera.pixels_at(nearest) <= rules.most_error.into()
            };
            choice.part = part.levels.clone().rfind(is_fine).unwrap_or(number);
        }
        shows.then_some(choice)
    }
}
