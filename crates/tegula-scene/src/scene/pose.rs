//! Putting a scene into the pose that an animation has at some time.

use std::collections::BTreeMap;

use super::Scene;
use crate::error::{SceneError, require};
use crate::model::{Animation, AnimationId};

impl Scene {
    /// The animations, by [`AnimationId::index`], which is their number in the file.
    pub fn animations(&self) -> &[Animation] {
        &self.animations
    }

    /// The first animation with this name.
    pub fn find_animation(&self, name: &str) -> Option<AnimationId> {
        self.animations.iter().position(|animation| animation.name() == Some(name)).map(AnimationId::from_index)
    }

    /// Sets the transforms and morph weights that an animation has at a time, as an edit like any other.
    ///
    /// Before its first keyframe and after its last it holds still. What another animation had moved returns to rest.
    ///
    /// ```no_run
    /// let mut scene = tegula_scene::Scene::load("fox.glb")?;
    /// let run = scene.find_animation("Run").ok_or("the fox cannot run")?;
    /// scene.pose(run, scene[run].duration() / 2.0)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pose(&mut self, animation: AnimationId, seconds: f64) -> Result<(), SceneError> {
        animation.check(self.animations.len())?;
        require(seconds.is_finite(), "the time", "finite")?;
        self.apply(Some((animation, seconds)))
    }

    /// Returns what [`pose`](Self::pose) has changed to how it was loaded.
    pub fn reset_pose(&mut self) -> Result<(), SceneError> {
        self.apply(None)
    }

    pub(crate) fn add_animation(&mut self, animation: Animation) {
        self.history.tick();
        self.animations.push(animation);
    }

    fn apply(&mut self, pose: Option<(AnimationId, f64)>) -> Result<(), SceneError> {
        let (mut transforms, mut weights) = (BTreeMap::new(), BTreeMap::new());
        let animation = pose.map(|(animation, _)| animation);
        if let Some(previous) = self.posed.filter(|&previous| Some(previous) != animation) {
            for track in self[previous].tracks.iter() {
                transforms.extend(track.moves().then_some((track.node, track.rest)));
                let deformer = self.deformers.get(&track.node).filter(|_| track.curves.weights.is_some());
                weights.extend(deformer.map(|deformer| (track.node, deformer.rest_weights.clone())));
            }
        }
        if let Some((animation, seconds)) = pose {
            for track in self[animation].tracks.iter() {
                transforms.extend(track.moves().then(|| (track.node, track.transform_at(seconds))));
                weights.extend(track.weights_at(seconds).map(|now| (track.node, now)));
            }
        }
        // A node that holds still costs its subtree no upload.
        transforms.retain(|&node, transform| self[node].parent_from_node != *transform);
        if !transforms.is_empty() {
            self.set_transforms(transforms)?;
        }
        self.posed = animation;
        weights.into_iter().try_for_each(|(node, weights)| self.set_morph_weights(node, &weights))
    }
}
