//! Scenes of many models. Each added model is an object, with a number, a name and a class label.

use std::ops::Range;

use glam::DAffine3;

use super::edit::MAX_INSTANCES;
use super::stock::Stock;
use super::{Attached, Scene};
use crate::error::{SceneError, require};
use crate::model::{AnimationId, CameraId, ItemTrack, Level, LightId, Node, NodeId};

/// The label of a model that is given none.
const DEFAULT_LABEL: u32 = 1;

/// Where [`Scene::add_model`] puts a model, and what it calls it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Placement {
    root: Node,
    label: Option<u32>,
}

impl Placement {
    /// At the origin, without a name and with the label 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// The name of its root node.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { root: self.root.with_name(name), ..self }
    }

    /// Its class, for annotations.
    pub fn with_label(self, label: u32) -> Self {
        Self { label: Some(label), ..self }
    }

    /// The node that it moves with.
    pub fn with_parent(self, parent: NodeId) -> Self {
        Self { root: self.root.with_parent(parent), ..self }
    }

    /// The transform of its root node.
    pub fn with_transform(self, parent_from_model: DAffine3) -> Self {
        Self { root: self.root.with_transform(parent_from_model), ..self }
    }
}

/// An added model, or all of a scene to which none was added.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// From 1, in the order of adding. The number of a removed model is not given out again.
    pub number: u32,
    /// Its root node. A lone model has none.
    pub node: Option<NodeId>,
    /// The name of that node, or of a lone model's file.
    pub name: Option<String>,
    /// Its class.
    pub label: u32,
    /// From the space of its file.
    pub world_from_model: DAffine3,
}

#[derive(Clone, Debug)]
pub(super) struct Added {
    pub root: NodeId,
    /// Its place among the scene's stocks.
    pub stock: usize,
    label: u32,
    animations: Range<usize>,
}

impl Scene {
    /// Adds a copy of a model in its present pose, with its lights, cameras and animations. Returns a new node that is
    /// above all of the model's, which follow it in their order.
    ///
    /// Copies of one model share their meshes, materials and images. A clone of it whose materials differ gets
    /// materials of its own. Each copy has its own pose.
    ///
    /// ```
    /// use tegula_scene::glam::{DAffine3, DVec3};
    /// use tegula_scene::{Placement, Scene};
    ///
    /// let (model, mut scene) = (Scene::demo(), Scene::new());
    /// let left = scene.add_model(&model, Placement::new().with_name("left").with_label(7))?;
    /// scene.add_model(&model, Placement::new().with_transform(DAffine3::from_translation(DVec3::X * 50.0)))?;
    /// assert_eq!(scene.meshes().len(), model.meshes().len());
    /// scene.remove_node(left)?;
    /// assert_eq!(scene.instance_count(), model.instance_count());
    /// # Ok::<(), tegula_scene::SceneError>(())
    /// ```
    pub fn add_model(&mut self, model: &Self, Placement { root, label }: Placement) -> Result<NodeId, SceneError> {
        self.check_node(root.parent)?;
        require(root.parent_from_node.is_finite(), "a model's transform", "finite")?;
        if model.instance_count() > MAX_INSTANCES - self.instance_count() {
            return Err(SceneError::TooMany("instances"));
        }
        let (place, number) = (self.stock_of(model)?, self.added.len() as u32 + 1);
        let (stock, root) = (self.stocks[place].clone(), self.add_node(root)?);
        self.hierarchy.start_object(root, number);
        let normalizing = Node::new().with_parent(root).with_transform(model.hierarchy.world_from_model);
        let top = if model.is_normalized { self.add_node(normalizing)? } else { root };
        let copy_of = |node: NodeId| NodeId::from_index(top.index() + 1 + node.index());
        let attach = |node: Option<NodeId>| Some(node.map_or(top, copy_of));
        for node in model.nodes() {
            self.add_node(Node { parent: attach(node.parent), ..in_stock(node, &stock) })?;
        }
        self.copy_deformers(model, copy_of);
        let all = (0..model.nodes().len()).map(NodeId::from_index);
        self.set_visibilities(all.map(|node| (copy_of(node), model.hierarchy.is_visible(node))));

        let (first_light, first_camera, scale) = (self.lights.len(), self.cameras.len(), model.normalization().scale);
        for Attached { item, node } in &model.lights {
            self.add_light(item.scaled(scale), attach(*node))?;
        }
        let cameras = model.cameras.iter();
        self.cameras.extend(cameras.map(|it| Attached { item: it.item.clone().scaled(scale), node: attach(it.node) }));

        let first = self.animations.len();
        for animation in &model.animations {
            let mut copy = animation.renumbered(
                |node| Some(copy_of(node)),
                |light| Some(LightId::from_index(first_light + light.index())),
                |camera| Some(CameraId::from_index(first_camera + camera.index())),
            );
            let materials = animation.materials.iter().map(|track| ItemTrack {
                id: stock.material_id(track.id),
                rest: stock.material(&track.rest),
                properties: track.properties.clone(),
            });
            copy.materials = materials.collect();
            self.add_animation(copy);
        }
        self.posed.extend(model.posed.values().map(|own| (number, AnimationId::from_index(first + own.index()))));
        let (label, animations) = (label.unwrap_or(DEFAULT_LABEL), first..self.animations.len());
        self.added.push(Added { root, stock: place, label, animations });
        Ok(root)
    }

    /// The added models that were not removed, by rising number. A scene to which none was added is one object.
    pub fn objects(&self) -> Vec<Object> {
        let object =
            |number, node, name, label| Object { number, node, name, label, world_from_model: self.world_from(node) };
        if self.added.is_empty() {
            let name = self.files().first().and_then(|path| path.file_stem());
            return vec![object(1, None, name.map(|name| name.to_string_lossy().into_owned()), DEFAULT_LABEL)];
        }
        let present = self.added.iter().zip(1..).filter(|(added, _)| self.has_node(added.root));
        present.map(|(it, number)| object(number, Some(it.root), self[it.root].name.clone(), it.label)).collect()
    }

    /// The [number](Object::number) of the nearest object at or above a node, or 0 if there is none.
    pub fn object_of(&self, node: NodeId) -> u32 {
        if self.added.is_empty() { self.has_node(node).into() } else { self.hierarchy.object_of(node) }
    }

    /// The animations that came with the added model that a node belongs to, in the order of its file. For any other
    /// node, the scene's own.
    pub fn animations_of(&self, node: NodeId) -> impl Iterator<Item = AnimationId> {
        let all = (0..self.animations.len()).map(AnimationId::from_index);
        all.filter(move |&animation| self.owner_of(animation) == self.hierarchy.object_of(node))
    }

    /// Shows nothing but the instances of the object with this number.
    #[doc(hidden)]
    pub fn isolate(&mut self, number: u32) {
        let (now, before) = (self.history.tick(), self.hierarchy.only_object);
        self.hierarchy.only_object = Some(number).filter(|_| !self.added.is_empty());
        for index in 0..self.nodes().len() {
            let object = self.hierarchy.object_of(NodeId::from_index(index));
            if before.is_none_or(|before| before == object) != (number == object) {
                self.history.nodes.set(index, now);
            }
        }
        self.bounds.take();
    }

    /// The number of the added model that an animation came with, or 0.
    pub(super) fn owner_of(&self, animation: AnimationId) -> u32 {
        let place = self.added.partition_point(|added| added.animations.end <= animation.index());
        let owns = self.added.get(place).is_some_and(|added| added.animations.contains(&animation.index()));
        if owns { place as u32 + 1 } else { 0 }
    }
}

fn in_stock(node: &Node, stock: &Stock) -> Node {
    let level = |level: &Level| Level { mesh: level.mesh.map(|mesh| stock.mesh(mesh)), ..*level };
    Node {
        mesh: node.mesh.map(|mesh| stock.mesh(mesh)),
        lower_levels: node.lower_levels.as_ref().map(|levels| levels.iter().map(level).collect()),
        ..node.clone()
    }
}
