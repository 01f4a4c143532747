//! Putting a scene into the pose that an animation has at some time.

use std::collections::BTreeMap;

use super::Scene;
use crate::error::{SceneError, require};
use crate::model::{Animation, AnimationId, Array, ItemTrack};

impl Scene {
    /// The animations, by [`AnimationId::index`], which is their number in the file.
    pub fn animations(&self) -> &[Animation] {
        &self.animations
    }

    /// The first animation with this name.
    pub fn find_animation(&self, name: &str) -> Option<AnimationId> {
        self.animations.iter().position(|animation| animation.name() == Some(name)).map(AnimationId::from_index)
    }

    /// Sets all that an animation changes to what it is at a time, as an edit like any other.
    ///
    /// Before its first keyframe and after its last it holds still. What another animation had moved returns to rest,
    /// unless that one came with another [added model](Self::add_model).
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
        self.apply(self.owner_of(animation), Some((animation, seconds)))
    }

    /// Returns what [`pose`](Self::pose) has changed to how it was loaded.
    pub fn reset_pose(&mut self) -> Result<(), SceneError> {
        self.posed.clone().into_keys().try_for_each(|owner| self.apply(owner, None))
    }

    pub(crate) fn add_animation(&mut self, animation: Animation) {
        self.history.tick();
        self.animations.push(animation);
    }

    /// `owner` is the number of the added model whose pose changes, or 0.
    fn apply(&mut self, owner: u32, pose: Option<(AnimationId, f64)>) -> Result<(), SceneError> {
        let animation = pose.map(|(animation, _)| animation);
        let previous =
            self.posed.get(&owner).filter(|&&previous| Some(previous) != animation).map(|&id| self[id].clone());
        let change = Change { previous, next: pose.map(|(id, seconds)| (self[id].clone(), seconds)) };
        self.pose_nodes(&change)?;
        self.posed.remove(&owner);
        self.posed.extend(animation.map(|animation| (owner, animation)));

        // Finite keyframes can give a value that a scene refuses. The item then holds still.
        for (id, material) in change.items(|it| &it.materials, |id| &self[id]) {
            _ = self.set_material(id, material);
        }
        for (id, light) in change.items(|it| &it.lights, |id| self.stored_light(id)) {
            _ = self.set_light(id, light, self.lights[id.index()].node);
        }
        for (id, camera) in change.items(|it| &it.cameras, |id| self.stored_camera(id)) {
            if camera.validate().is_ok() {
                self.history.tick();
                self.cameras[id.index()].item = camera;
            }
        }
        Ok(())
    }

    fn pose_nodes(&mut self, change: &Change) -> Result<(), SceneError> {
        let (mut transforms, mut weights, mut visibilities) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let rest_weights = |node| self.deformers.get(&node).map(|deformer| &deformer.rest_weights);
        for track in change.previous.iter().flat_map(|animation| animation.tracks.iter()) {
            let node = track.node;
            transforms.extend(track.moves().then_some((node, track.rest)));
            weights.extend(rest_weights(node).filter(|_| track.morphs()).map(|rest| (node, rest.clone())));
            visibilities.extend(track.curves.visibility.as_ref().map(|_| (node, track.rest_is_visible)));
        }
        if let Some((animation, seconds)) = &change.next {
            for track in animation.tracks.iter() {
                let (node, rest) = (track.node, rest_weights(track.node).filter(|_| track.morphs()));
                transforms.extend(track.moves().then(|| (node, track.transform_at(*seconds))));
                weights.extend(rest.map(|rest| (node, track.weights_at(*seconds, rest))));
                visibilities.extend(track.visibility_at(*seconds).map(|is_visible| (node, is_visible)));
            }
        }
        // A node that holds still costs its subtree no upload.
        transforms.retain(|&node, transform| self[node].parent_from_node != *transform);
        if !transforms.is_empty() {
            self.set_transforms(transforms)?;
        }
        self.set_visibilities(visibilities);
        weights.into_iter().try_for_each(|(node, weights)| self.set_morph_weights(node, &weights))
    }
}

/// The step from one pose to another.
struct Change {
    /// The animation whose pose is undone, unless it goes on.
    previous: Option<Animation>,
    next: Option<(Animation, f64)>,
}

impl Change {
    /// The materials, lights or cameras that then differ from their `present` state.
    fn items<'a, Id: Copy + Ord, T: Clone + PartialEq + 'a>(
        &self,
        tracks: fn(&Animation) -> &Array<ItemTrack<Id, T>>,
        present: impl Fn(Id) -> &'a T,
    ) -> BTreeMap<Id, T> {
        let undone = self.previous.iter().flat_map(|animation| tracks(animation).iter());
        let mut items = BTreeMap::from_iter(undone.map(|track| (track.id, track.rest.clone())));
        if let Some((animation, seconds)) = &self.next {
            for track in tracks(animation).iter() {
                items.insert(track.id, track.at(*seconds, items.get(&track.id).unwrap_or(present(track.id))));
            }
        }
        items.retain(|&id, item| item != present(id));
        items
    }
}
