//! What an importer makes of a file. Indices point into the lists of the [`Model`], and are in range.

mod material;
mod mesh;
mod tree;

use glam::{DAffine3, DMat3, DVec3};

pub use material::{Channel, Image, ImageData, Map, Material, Wrap};
pub(crate) use material::{UvSets, linear, roughness_of_exponent};
pub(crate) use mesh::{CORNER_BYTES, Corner};
pub use mesh::{Mesh, MorphTarget, Part, Skin, Topology};
pub(crate) use tree::walk;

use crate::error::Result;
use crate::host::{Host, ITEM_BYTES};

/// The content of a file. Its numbers are as the file has them, so they need not be finite.
#[derive(Debug, Default)]
pub struct Model {
    /// The format's name, such as `"FBX 7.4"`.
    pub format: String,
    /// The program that wrote the file.
    pub generator: Option<String>,
    /// The file's copyright notice.
    pub copyright: Option<String>,
    /// Whether the format is one for bare shapes, as STL is, and not one for scenes with materials, as glTF is.
    pub is_for_shapes: bool,
    /// The hierarchy. A parent comes before its children.
    pub nodes: Vec<Node>,
    /// What the nodes show.
    pub meshes: Vec<Mesh>,
    /// What the meshes' parts are made of.
    pub materials: Vec<Material>,
    /// What the materials' maps read.
    pub images: Vec<Image>,
    /// What moves the nodes.
    pub animations: Vec<Animation>,
}

/// A place in the hierarchy.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// A label for people.
    pub name: Option<String>,
    /// The node that this one moves with.
    pub parent: Option<usize>,
    /// Its transform. That of a root leads to metres, with +Y up if the file says where its own up is.
    pub parent_from_node: DAffine3,
    /// The mesh that it shows.
    pub mesh: Option<usize>,
}

/// Keyframes that belong together.
#[derive(Debug)]
pub struct Animation {
    /// A label for people.
    pub name: Option<String>,
    /// At most one for each node.
    pub tracks: Vec<Track>,
}

/// All that an animation does to one node.
#[derive(Debug, Default)]
pub struct Track {
    /// The node.
    pub node: usize,
    /// Its translation, its rotation as a quaternion, and its scale.
    pub transform: Option<[Curve; 3]>,
    /// The weight of each morph target of its mesh.
    pub weights: Option<Curve>,
}

/// Keyframes with linear interpolation.
#[derive(Debug, Default)]
pub struct Curve {
    /// In seconds.
    pub times: Vec<f32>,
    /// The same number of values for each time.
    pub values: Vec<f32>,
}

/// The axis that points up in a right-handed file.
#[derive(Clone, Copy)]
pub(crate) enum UpAxis {
    X,
    Y,
    Z,
}

impl Model {
    pub(crate) fn new(format: impl Into<String>) -> Self {
        Self { format: format.into(), ..Self::default() }
    }

    /// Adds the node that brings the file's coordinates to metres with +Y up, unless they are so already.
    pub(crate) fn add_root(&mut self, up: UpAxis, metres_per_unit: f64) -> Option<usize> {
        let turn = match up {
            UpAxis::X => DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z),
            UpAxis::Y => DMat3::IDENTITY,
            UpAxis::Z => DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
        };
        let parent_from_node = DAffine3::from_mat3(turn * metres_per_unit);
        (parent_from_node != DAffine3::IDENTITY)
            .then(|| push(&mut self.nodes, Node { parent_from_node, ..Node::default() }))
    }

    pub(crate) fn add_node(&mut self, node: Node, host: &dyn Host) -> Result<usize> {
        host.spend(1, ITEM_BYTES + node.name.as_ref().map_or(0, String::len), "its nodes")?;
        Ok(push(&mut self.nodes, node))
    }
}

/// Adds an item to a list, and gives its index.
pub(crate) fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

/// A name, unless it is empty.
pub(crate) fn label(name: &str) -> Option<String> {
    (!name.is_empty()).then(|| name.to_owned())
}
