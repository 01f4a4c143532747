//! Skins and morph weights: what a shader needs to deform a node's mesh. No vertex is ever moved here.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine3, DAffine3};

use super::Scene;
use crate::error::{SceneError, require};
use crate::geometry::Pose;
use crate::model::{Bounds, NodeId};

/// Joints, each with the transform from a mesh's stored vertices into its space.
#[derive(Debug)]
pub(crate) struct Skin(pub Vec<(NodeId, DAffine3)>);

/// What deforms one node's mesh.
#[derive(Clone, Debug)]
pub(super) struct Deformer {
    skin: Option<Arc<Skin>>,
    weights: Vec<f32>,
    pub rest_weights: Vec<f32>,
}

/// How a node's mesh is deformed at present. It holds for all the node's instances, and all its levels of detail.
///
/// A shader adds the weighted [`MorphTarget`](crate::MorphTarget)s to a vertex, moves it by the weighted sum of its
/// [`Influences`](crate::Influences)' matrices, and then applies the instance's transform as for any other vertex.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deformation {
    /// For each joint, the transform of the vertices that it moves, within the mesh's space. Every joint that the
    /// mesh names is here. If it is empty there is no skin, and influences are ignored.
    pub mesh_from_joints: Vec<Affine3>,
    /// The weight of each morph target. A target past the end has none.
    pub morph_weights: Vec<f32>,
    /// For each primitive of the node's mesh, a box around its deformed vertices, in the mesh's space.
    pub primitive_bounds: Vec<Bounds>,
}

impl Scene {
    /// The nodes whose mesh is skinned or has morph targets, in rising order.
    #[doc(hidden)]
    pub fn deformed_nodes(&self) -> impl ExactSizeIterator<Item = NodeId> {
        self.deformers.keys().copied()
    }

    /// How a node's mesh is deformed, if it is. It takes time for each joint and target, and none for each vertex.
    #[doc(hidden)]
    pub fn deformation(&self, node: NodeId) -> Option<Deformation> {
        let pose = self.pose_of(node, &DAffine3::IDENTITY)?;
        let primitives = &self[self[node].mesh?].primitives;
        Some(Deformation {
            primitive_bounds: primitives.iter().map(|primitive| primitive.posed_bounds(&pose)).collect(),
            mesh_from_joints: pose.space_from_joints.iter().map(DAffine3::as_affine3).collect(),
            morph_weights: pose.morph_weights.to_vec(),
        })
    }

    /// The weight of each morph target of a node's mesh. Empty if it has none, or the scene has no such node.
    pub fn morph_weights(&self, node: NodeId) -> &[f32] {
        self.deformers.get(&node).map_or(&[], |deformer| &deformer.weights)
    }

    /// Sets the weights of the morph targets of a node's mesh, one for each.
    pub fn set_morph_weights(&mut self, node: NodeId, weights: &[f32]) -> Result<(), SceneError> {
        self.check_node(Some(node))?;
        let fits = weights.len() == self.morph_weights(node).len() && weights.iter().all(|weight| weight.is_finite());
        require(fits, "morph weights", "finite, and one for each target")?;
        if let Some(deformer) = self.deformers.get_mut(&node).filter(|deformer| deformer.weights != weights) {
            deformer.weights.copy_from_slice(weights);
            let now = self.history.tick();
            self.history.stamp_deformed(node, now);
            self.bounds.take();
        }
        Ok(())
    }

    /// Gives a node that has a mesh its skin, which must have all the mesh's joints, and its finite morph weights.
    pub(crate) fn set_deformer(&mut self, node: NodeId, skin: Option<Arc<Skin>>, weights: Vec<f32>) {
        if skin.is_some() {
            self.hierarchy.mark_skinned(node);
        }
        self.deformers.insert(node, Deformer { skin, rest_weights: weights.clone(), weights });
        let now = self.history.tick();
        self.history.stamp_deformed(node, now);
        self.bounds.take();
    }

    /// Gives the copies of a model's nodes their skins and morph weights. Nodes that share a skin still do.
    pub(super) fn copy_deformers(&mut self, model: &Self, copy_of: impl Fn(NodeId) -> NodeId) {
        let mut skins = HashMap::new();
        for (&node, Deformer { skin, weights, rest_weights }) in &model.deformers {
            let skin = skin.as_ref().map(|skin| {
                let copy = || Arc::new(Skin(skin.0.iter().map(|&(joint, bind)| (copy_of(joint), bind)).collect()));
                skins.entry(Arc::as_ptr(skin)).or_insert_with(copy).clone()
            });
            self.set_deformer(copy_of(node), skin, weights.clone());
            self.deformers.entry(copy_of(node)).and_modify(|copy| copy.rest_weights.clone_from(rest_weights));
        }
    }

    /// Stamps the skinned nodes that moved, or one of whose joints did, in the edit at `now`.
    pub(super) fn stamp_skinned(&mut self, now: u64) {
        for (&node, deformer) in &self.deformers {
            let moved = |node: NodeId| self.history.nodes.get(node.index()) == now;
            if deformer.skin.as_ref().is_some_and(|skin| moved(node) || skin.0.iter().any(|&(joint, _)| moved(joint))) {
                self.history.stamp_deformed(node, now);
            }
        }
    }

    pub(super) fn pose_of(&self, node: NodeId, space_from_mesh: &DAffine3) -> Option<Pose<'_>> {
        let deformer = self.deformers.get(&node)?;
        let space_from_joints = deformer.skin.as_ref().map_or_else(Vec::new, |skin| {
            // Joints alone place a skinned mesh, so its node's transform is undone here.
            let space_from_world = *space_from_mesh * self.hierarchy.world_from_mesh(node.index()).inverse();
            let joint = |&(joint, joint_from_mesh): &(NodeId, DAffine3)| {
                let whole = space_from_world * self.world_from(Some(joint)) * joint_from_mesh;
                // Finite transforms can multiply to one that is not.
                if whole.as_affine3().is_finite() { whole } else { *space_from_mesh }
            };
            skin.0.iter().map(joint).collect()
        });
        Some(Pose { space_from_mesh: *space_from_mesh, space_from_joints, morph_weights: &deformer.weights })
    }
}
