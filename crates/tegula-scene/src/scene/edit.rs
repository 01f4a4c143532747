//! Building and changing a scene. Each method checks first, so a refused edit leaves no trace.

use glam::DAffine3;

use super::changes::Stamps;
use super::{Attached, Files, Scene, Source};
use crate::error::{SceneError, Warning, require};
use crate::geometry::Mesh;
use crate::image::Image;
use crate::model::{Camera, CameraId, ImageId, Light, LightId, Material, MaterialId, MeshId, Node, NodeId};

/// Instance numbers are 32 bits wide on a device, and count from 1 in pictures.
pub(super) const MAX_INSTANCES: usize = u32::MAX as usize - 1;

impl Scene {
    /// Adds an image for materials to use.
    pub fn add_image(&mut self, image: Image) -> ImageId {
        self.history.restructure();
        self.images.push(image);
        ImageId::from_index(self.images.len() - 1)
    }

    /// Adds a material for primitives to use.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialId, SceneError> {
        material.validate(self.images.len())?;
        let (index, now) = (self.materials.len(), self.history.tick());
        self.history.materials.set(index, now);
        self.materials.push(material);
        Ok(MaterialId::from_index(index))
    }

    /// Replaces a material. If its normal map needs new tangents, the primitives that use it get them.
    pub fn set_material(&mut self, id: MaterialId, material: Material) -> Result<(), SceneError> {
        let index = id.check(self.materials.len())?;
        material.validate(self.images.len())?;
        if self.makes_tangents && material.tangent_space() != self.materials[index].tangent_space() {
            for primitive in self.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
                if primitive.material() == id && primitive.fit_tangents_to(&material) {
                    self.history.restructure();
                    self.history.reshaped = self.history.tick();
                }
            }
        }
        let now = self.history.tick();
        self.history.materials.set(index, now);
        self.materials[index] = material;
        self.forget_subject();
        Ok(())
    }

    /// Adds a mesh for nodes to show, and generates the tangents that its normal maps need.
    pub fn add_mesh(&mut self, mut mesh: Mesh) -> Result<MeshId, SceneError> {
        for primitive in &mut mesh.primitives {
            let material = &self.materials[primitive.material().check(self.materials.len())?];
            if self.makes_tangents {
                primitive.fit_tangents_to(material);
            }
        }
        self.history.restructure();
        self.meshes.push(mesh);
        Ok(MeshId::from_index(self.meshes.len() - 1))
    }

    /// Adds a node. Its parent and its mesh must have been added before.
    pub fn add_node(&mut self, node: Node) -> Result<NodeId, SceneError> {
        self.check_node(node.parent)?;
        node.mesh.map(|mesh| mesh.check(self.meshes.len())).transpose()?;
        require(node.parent_from_node.is_finite(), "a node's transform", "finite")?;
        if let Some(transforms) = &node.node_from_instances {
            require(transforms.iter().all(|transform| transform.is_finite()), "instance transforms", "finite")?;
        }
        let mut finer = 1.0;
        for level in node.lower_levels.iter().flat_map(|levels| levels.iter()) {
            level.mesh.map(|mesh| mesh.check(self.meshes.len())).transpose()?;
            require((0.0..=finer).contains(&level.below_coverage), "the levels' coverages", "falling from 1 to 0")?;
            finer = level.below_coverage;
        }
        if node.instance_count() > MAX_INSTANCES - self.instance_count() {
            return Err(SceneError::TooMany("instances"));
        }
        if node.mesh.is_some() {
            self.history.restructure();
            self.bounds.take();
        }
        let (id, now) = (self.hierarchy.push(node), self.history.tick());
        self.history.nodes.set(id.index(), now);
        Ok(id)
    }

    /// Moves a node, and with it its descendants and their lights and cameras.
    pub fn set_transform(&mut self, node: NodeId, parent_from_node: DAffine3) -> Result<(), SceneError> {
        self.set_transforms([(node, parent_from_node)])
    }

    /// Moves many nodes. Each descendant is visited once, however many of its ancestors move.
    pub fn set_transforms(&mut self, moves: impl IntoIterator<Item = (NodeId, DAffine3)>) -> Result<(), SceneError> {
        let moves = Vec::from_iter(moves);
        for (node, parent_from_node) in &moves {
            self.check_node(Some(*node))?;
            require(parent_from_node.is_finite(), "a node's transform", "finite")?;
        }
        moves.iter().for_each(|&(node, parent_from_node)| self.hierarchy.set_local(node, parent_from_node));
        self.refresh(moves.into_iter().map(|(node, _)| node).collect());
        Ok(())
    }

    /// Shows or hides a node, and with it its descendants and their lights. Their instances keep their numbers.
    pub fn set_visible(&mut self, node: NodeId, is_visible: bool) -> Result<(), SceneError> {
        self.check_node(Some(node))?;
        self.set_visibilities([(node, is_visible)]);
        Ok(())
    }

    pub(crate) fn set_visibilities(&mut self, choices: impl IntoIterator<Item = (NodeId, bool)>) {
        let changed = Vec::from_iter(choices.into_iter().filter(|&(node, choice)| self.is_visible(node) != choice));
        changed.iter().for_each(|&(node, is_visible)| self.hierarchy.set_visible(node, is_visible));
        if !changed.is_empty() {
            self.refresh(changed.into_iter().map(|(node, _)| node).collect());
        }
    }

    /// Passes a change of these nodes on to their descendants, and stamps all that it reaches.
    pub(super) fn refresh(&mut self, mut changed: Vec<NodeId>) {
        let now = self.history.tick();
        // Ancestors have lower ids, so in this order a node is either covered already or has a settled parent.
        changed.sort_unstable();
        for root in changed {
            if self.history.nodes.get(root.index()) != now {
                self.hierarchy.refresh(root, |node| self.history.nodes.set(node.index(), now));
            }
        }
        for (index, light) in self.lights.iter().enumerate() {
            if light.node.is_some_and(|node| self.history.nodes.get(node.index()) == now) {
                self.history.lights.set(index, now);
            }
        }
        self.stamp_skinned(now);
        self.bounds.take();
    }

    /// Adds a light. With a node, it is given in that node's space and moves with it; without, in world space.
    pub fn add_light(&mut self, light: Light, node: Option<NodeId>) -> Result<LightId, SceneError> {
        light.validate()?;
        self.check_node(node)?;
        let (index, now) = (self.lights.len(), self.history.tick());
        self.history.lights.set(index, now);
        self.lights.push(Attached { item: light, node });
        Ok(LightId::from_index(index))
    }

    /// Replaces a light; `node` means what it does in [`add_light`](Self::add_light).
    pub fn set_light(&mut self, id: LightId, light: Light, node: Option<NodeId>) -> Result<(), SceneError> {
        let index = id.check(self.lights.len())?;
        light.validate()?;
        self.check_node(node)?;
        let now = self.history.tick();
        self.history.lights.set(index, now);
        self.lights[index] = Attached { item: light, node };
        Ok(())
    }

    /// Removes all lights. Their ids are given out again.
    pub fn clear_lights(&mut self) {
        self.history.lights_cleared = self.history.tick();
        self.history.lights = Stamps::default();
        self.lights.clear();
        self.animations.iter_mut().for_each(|animation| animation.lights = [].into());
    }

    /// Adds a camera. With a node, it is given in that node's space and moves with it; without, in world space.
    pub fn add_camera(&mut self, camera: Camera, node: Option<NodeId>) -> Result<CameraId, SceneError> {
        camera.validate()?;
        self.check_node(node)?;
        self.history.tick();
        self.cameras.push(Attached { item: camera, node });
        Ok(CameraId::from_index(self.cameras.len() - 1))
    }

    /// Records what a loader found out about the file.
    pub(crate) fn set_source(&mut self, source: Source, warnings: Vec<Warning>, files: Files) {
        self.files = files;
        self.source = Some(source);
        self.warnings = warnings;
    }

    /// Fails for a node that the scene never had, or that was removed.
    pub(super) fn check_node(&self, node: Option<NodeId>) -> Result<(), SceneError> {
        match node.filter(|&node| !self.has_node(node)) {
            Some(node) => Err(SceneError::UnknownId { kind: "node", index: node.index() }),
            None => Ok(()),
        }
    }
}
