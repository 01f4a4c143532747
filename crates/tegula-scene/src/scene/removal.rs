//! Taking nodes out of a scene.

use super::changes::Stamps;
use super::hierarchy::Hierarchy;
use super::{Attached, Scene};
use crate::error::SceneError;
use crate::model::{AnimationId, CameraId, LightId, NodeId};

impl Scene {
    /// Removes a node with its descendants, their lights and cameras, and what animations do to them.
    ///
    /// Their ids stay taken, by empty nodes that every edit refuses. Later instances, lights and cameras move up. With
    /// the last copy of an [added model](Self::add_model) its meshes and images are emptied, unless other parts use them.
    pub fn remove_node(&mut self, node: NodeId) -> Result<(), SceneError> {
        self.check_node(Some(node))?;
        self.hierarchy.remove(node);
        self.history.restructure();
        self.bounds.take();
        self.deformers.retain(|&node, _| self.hierarchy.has(node));

        let lights = keep_attached(&mut self.lights, &self.hierarchy);
        let cameras = keep_attached(&mut self.cameras, &self.hierarchy);
        if lights.contains(&None) {
            let now = self.history.tick();
            (self.history.lights_cleared, self.history.lights) = (now, Stamps::default());
            (0..self.lights.len()).for_each(|index| self.history.lights.set(index, now));
        }
        for index in 0..self.animations.len() {
            let mut animation = self.animations[index].renumbered(
                |node| self.has_node(node).then_some(node),
                |light| lights[light.index()].map(LightId::from_index),
                |camera| cameras[camera.index()].map(CameraId::from_index),
            );
            let owner = self.owner_of(AnimationId::from_index(index)).checked_sub(1);
            if owner.is_some_and(|place| !self.has_node(self.added[place as usize].root)) {
                animation.materials = [].into();
            }
            self.animations[index] = animation;
        }
        self.release_unused();
        Ok(())
    }
}

/// Drops the items whose node is gone, and returns each item's new place.
fn keep_attached<T>(items: &mut Vec<Attached<T>>, hierarchy: &Hierarchy) -> Vec<Option<usize>> {
    let (stays, mut next) = (|item: &Attached<T>| item.node.is_none_or(|node| hierarchy.has(node)), 0..);
    let places = items.iter().map(|item| if stays(item) { next.next() } else { None }).collect();
    items.retain(stays);
    places
}
