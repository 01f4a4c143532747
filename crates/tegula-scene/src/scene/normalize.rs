//! Centring a scene and scaling it to a unit.

use glam::{DAffine3, DMat3, DVec3};

use super::Scene;
use crate::error::SceneError;
use crate::model::{AnimationId, Bounds, MaterialId, NodeId};

/// What [`Scene::normalize`] scales to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normalize {
    /// The longest side of the box around the scene.
    Box,
    /// The diameter of the smallest sphere around the scene that has the middle of that box.
    Sphere,
}

/// How a scene was normalized: a point of the model is at `point * scale + offset` in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Normalization {
    /// Whether it was normalized at all. If not, the scale is 1 and the offset 0.
    pub is_applied: bool,
    /// The world's units in one of the model's.
    pub scale: f64,
    /// Where the model's origin is.
    pub offset: DVec3,
}

impl Default for Normalization {
    fn default() -> Self {
        Self { is_applied: false, scale: 1.0, offset: DVec3::ZERO }
    }
}

impl Scene {
    /// Centres all that can be seen in the present pose on the origin, and scales it to 1. Lights and cameras follow, so
    /// that it looks the same.
    ///
    /// This is a transform above all root nodes. Their transforms, and lights and cameras without a node, are still
    /// given in the model's units.
    pub fn normalize(&mut self, how: Normalize) -> Result<Normalization, SceneError> {
        self.normalize_poses(how, &[None])
    }

    /// The same for all these poses together, of which the last stays. `None` is the present one.
    #[doc(hidden)]
    pub fn normalize_poses(
        &mut self,
        how: Normalize,
        poses: &[Option<(AnimationId, f64)>],
    ) -> Result<Normalization, SceneError> {
        self.set_normalization(1.0, DVec3::ZERO)?;
        let boxes = self.in_each(poses, |scene| scene.seen().exact_bounds())?;
        if let Some(bounds) = boxes.into_iter().flatten().reduce(Bounds::union) {
            let center = bounds.center();
            let length = match how {
                Normalize::Box => bounds.size().max_element(),
                Normalize::Sphere => {
                    2.0 * self
                        .in_each(poses, |scene| scene.seen().radius_around(center))?
                        .into_iter()
                        .fold(0.0, f64::max)
                }
            };
            let scale = if length.is_normal() { 1.0 / length } else { 1.0 };
            self.set_normalization(scale, -center * scale + 0.0)?;
        }
        self.is_normalized = true;
        Ok(self.normalization())
    }

    /// What [`normalize`](Self::normalize) did.
    pub fn normalization(&self) -> Normalization {
        let DAffine3 { matrix3, translation } = self.hierarchy.world_from_model;
        Normalization { is_applied: self.is_normalized, scale: matrix3.x_axis.x, offset: translation }
    }

    fn in_each<T>(
        &mut self,
        poses: &[Option<(AnimationId, f64)>],
        measure: impl Fn(&Self) -> T,
    ) -> Result<Vec<T>, SceneError> {
        let in_pose = |pose: &Option<(AnimationId, f64)>| {
            pose.map_or(Ok(()), |(animation, time)| self.pose(animation, time)).map(|()| measure(self))
        };
        poses.iter().map(in_pose).collect()
    }

    fn set_normalization(&mut self, scale: f64, offset: DVec3) -> Result<(), SceneError> {
        let before = self.normalization();
        if (before.scale, before.offset) == (scale, offset) {
            return Ok(());
        }
        self.hierarchy.world_from_model = DAffine3::from_mat3_translation(DMat3::IDENTITY * scale, offset);
        self.refresh((0..self.nodes().len()).map(NodeId::from_index).collect());
        self.history.lights_cleared = self.history.tick();
        // The one length of a material that is in the world's units.
        for id in (0..self.materials.len()).map(MaterialId::from_index) {
            let mut material = self[id].clone();
            if let Some(distance) = material.volume.as_mut().and_then(|volume| volume.attenuation_distance.as_mut()) {
                *distance = ((f64::from(*distance) * scale / before.scale) as f32).clamp(f32::MIN_POSITIVE, f32::MAX);
                self.set_material(id, material)?;
            }
        }
        Ok(())
    }
}
