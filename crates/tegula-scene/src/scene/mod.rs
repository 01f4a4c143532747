//! The scene: what it holds, and how it is read. `edit` changes it.

mod changes;
mod edit;
mod extent;
mod hierarchy;
mod normalize;
mod objects;
mod pose;
mod posed;
mod removal;
mod rig;
mod stock;
mod summary;

use std::collections::BTreeMap;
use std::ops::{Index, Range};
use std::path::PathBuf;
use std::sync::OnceLock;

use glam::DAffine3;

use crate::error::Warning;
use crate::geometry::Mesh;
use crate::image::Image;
use crate::model::{Animation, AnimationId, MeshId, Node, NodeId};
use crate::model::{Bounds, Camera, CameraId, ImageId, Instance, Light, LightId, Material, MaterialId};
use changes::History;
pub use changes::{Changes, Revision, SceneId};
pub use extent::Extent;
use extent::{Measures, Selection};
use hierarchy::Hierarchy;
pub use normalize::{Normalization, Normalize};
use objects::Added;
pub use objects::{Object, Placement};
pub use posed::PosedMesh;
pub use rig::Deformation;
use rig::Deformer;
pub(crate) use rig::Skin;
use stock::Stock;
pub use summary::{Source, Summary};

/// Nodes, meshes, materials, images, lights, cameras and animations.
///
/// Ids stay valid, but for those of lights and cameras, which move up when others go. Indexing with an id (`scene[mesh]`) panics if the scene has
/// no such item, as a slice does; methods that change the scene return an error instead.
///
/// A clone shares the bulk data but is a scene of its own.
#[derive(Clone, Debug)]
pub struct Scene {
    hierarchy: Hierarchy,
    meshes: Vec<Mesh>,
    materials: Vec<Material>,
    images: Vec<Image>,
    lights: Vec<Attached<Light>>,
    cameras: Vec<Attached<Camera>>,
    deformers: BTreeMap<NodeId, Deformer>,
    animations: Vec<Animation>,
    /// The animation whose pose each added model is in, by its number. The scene's own is under 0.
    posed: BTreeMap<u32, AnimationId>,
    /// The models that were added, in their order, and the data that their copies share.
    added: Vec<Added>,
    stocks: Vec<Stock>,
    is_normalized: bool,
    makes_tangents: bool,
    source: Option<Source>,
    warnings: Vec<Warning>,
    files: Files,
    history: History,
    bounds: OnceLock<Measures>,
}

/// The paths that a load depended on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Files {
    pub opened: Vec<PathBuf>,
    pub missing: Vec<PathBuf>,
}

/// Something given in a node's space, or in the world's if there is no node.
#[derive(Clone, Debug)]
struct Attached<T> {
    item: T,
    node: Option<NodeId>,
}

impl Default for Scene {
    fn default() -> Self {
        Self::new()
    }
}

impl Scene {
    /// A scene with nothing but the default material.
    pub fn new() -> Self {
        Self {
            hierarchy: Hierarchy::default(),
            meshes: Vec::new(),
            materials: vec![Material::default()],
            images: Vec::new(),
            lights: Vec::new(),
            cameras: Vec::new(),
            deformers: BTreeMap::new(),
            animations: Vec::new(),
            posed: BTreeMap::new(),
            added: Vec::new(),
            stocks: Vec::new(),
            is_normalized: false,
            makes_tangents: true,
            source: None,
            warnings: Vec::new(),
            files: Files::default(),
            history: History::new(),
            bounds: OnceLock::new(),
        }
    }

    /// A scene that leaves normal maps without the tangents that they need.
    pub(crate) fn without_tangents() -> Self {
        Self { makes_tangents: false, ..Self::new() }
    }

    pub(crate) fn makes_tangents(&self) -> bool {
        self.makes_tangents
    }

    /// The nodes, by [`NodeId::index`]. A parent comes before its children.
    pub fn nodes(&self) -> &[Node] {
        self.hierarchy.nodes()
    }

    /// Whether the scene gave out this id, and the node was not [removed](Self::remove_node).
    pub fn has_node(&self, node: NodeId) -> bool {
        self.hierarchy.has(node)
    }

    /// The first node with this name.
    pub fn find_node(&self, name: &str) -> Option<NodeId> {
        self.nodes().iter().position(|node| node.name.as_deref() == Some(name)).map(NodeId::from_index)
    }

    /// The product of a node's transform and those of its ancestors.
    pub fn world_from_node(&self, node: NodeId) -> Option<DAffine3> {
        self.hierarchy.world_from_node(node)
    }

    /// The meshes, by [`MeshId::index`].
    pub fn meshes(&self) -> &[Mesh] {
        &self.meshes
    }

    /// The materials, by [`MaterialId::index`].
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// The images, by [`ImageId::index`].
    pub fn images(&self) -> &[Image] {
        &self.images
    }

    /// The number of drawn copies of meshes.
    pub fn instance_count(&self) -> usize {
        self.hierarchy.instance_count()
    }

    /// Every drawn copy of a mesh, node by node. An instance keeps its number until a node is removed.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = Instance> {
        self.instances_in(0..self.instance_count())
    }

    /// Those of [`instances`](Self::instances) whose numbers are in `range`, without passing over the earlier ones.
    pub fn instances_in(&self, range: Range<usize>) -> impl ExactSizeIterator<Item = Instance> {
        self.hierarchy.instances(range)
    }

    /// The numbers of a node's instances. Empty if it has no mesh, or the scene has no such node.
    pub fn instances_of(&self, node: NodeId) -> Range<usize> {
        node.check(self.nodes().len()).map_or(0..0, |node| self.hierarchy.instances_of(node))
    }

    /// The lights in world space, by [`LightId::index`]. One whose node an animation hides has no intensity.
    pub fn lights(&self) -> impl ExactSizeIterator<Item = Light> {
        self.lights.iter().map(|light| self.placed(light))
    }

    /// One light, in world space.
    pub fn light(&self, id: LightId) -> Option<Light> {
        self.lights.get(id.index()).map(|light| self.placed(light))
    }

    /// The cameras in world space, by [`CameraId::index`].
    pub fn cameras(&self) -> impl ExactSizeIterator<Item = Camera> {
        self.cameras.iter().map(|camera| self.placed_camera(camera))
    }

    /// The first camera with this name.
    pub fn find_camera(&self, name: &str) -> Option<CameraId> {
        self.cameras.iter().position(|camera| camera.item.name.as_deref() == Some(name)).map(CameraId::from_index)
    }

    /// One camera, in world space.
    pub fn camera(&self, id: CameraId) -> Option<Camera> {
        Some(self.placed_camera(&self.cameras[id.check(self.cameras.len()).ok()?]))
    }

    /// What the loader left out or mended.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The files that the load opened, each once, as absolute paths with links resolved. The model's own comes first,
    /// unless it came as bytes. Images are among them, although they may be read only when they are decoded.
    pub fn files(&self) -> &[PathBuf] {
        &self.files.opened
    }

    /// Where the model says that a file is, for each that was not found. Loading again may give more once one is there.
    pub fn missing_files(&self) -> &[PathBuf] {
        &self.files.missing
    }

    /// The box around everything that is drawn, in world space. It is kept until a node is added, moved or deformed.
    pub fn bounds(&self) -> Option<Bounds> {
        self.measures().bounds
    }

    /// The box around everything that is drawn, in any space, such as a camera's.
    ///
    /// It touches the outermost vertices. Only where that would take tens of millions of vertices do the boxes of
    /// turned meshes stand in for them. For a deformed mesh, the boxes around what each joint moves stand in.
    pub fn bounds_in(&self, space_from_world: &DAffine3) -> Option<Bounds> {
        extent::measure(self, space_from_world, Selection::All)
    }

    /// A node's own visibility, whatever its ancestors' is. False if the scene has no such node.
    pub fn is_visible(&self, node: NodeId) -> bool {
        self.has_node(node) && self.hierarchy.is_visible(node)
    }

    /// A light as it was given, in its node's space.
    pub(crate) fn stored_light(&self, id: LightId) -> &Light {
        &self.lights[id.index()].item
    }

    /// A camera as it was given, in its node's space.
    pub(crate) fn stored_camera(&self, id: CameraId) -> &Camera {
        &self.cameras[id.index()].item
    }

    fn placed(&self, light: &Attached<Light>) -> Light {
        let placed = light.item.transformed(&self.world_from(light.node)).scaled(self.normalization().scale);
        if self.hierarchy.is_shown(light.node) { placed } else { placed.with_intensity(0.0) }
    }

    fn placed_camera(&self, camera: &Attached<Camera>) -> Camera {
        camera.item.transformed(&self.world_from(camera.node)).scaled(self.normalization().scale)
    }

    fn world_from(&self, node: Option<NodeId>) -> DAffine3 {
        node.and_then(|node| self.world_from_node(node)).unwrap_or(self.hierarchy.world_from_model)
    }
}

macro_rules! index_by {
    ($id:ty, $item:ty, $list:ident) => {
        impl Index<$id> for Scene {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list()[id.index()]
            }
        }
    };
}

index_by!(NodeId, Node, nodes);
index_by!(MeshId, Mesh, meshes);
index_by!(MaterialId, Material, materials);
index_by!(ImageId, Image, images);
index_by!(AnimationId, Animation, animations);
