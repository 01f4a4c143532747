//! The hierarchy, and the drawn copies of meshes that it gives rise to.

use glam::{Affine3, DAffine3};

use super::{Array, MeshId, NodeId};

/// A place in the hierarchy, which may show a mesh.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Node {
    /// A label for people. It need not be unique.
    pub name: Option<String>,
    /// The node that this one moves with; `None` for a root.
    pub parent: Option<NodeId>,
    /// Its transform relative to the parent, or to the world for a root.
    pub parent_from_node: DAffine3,
    /// The mesh that it shows.
    pub mesh: Option<MeshId>,
    /// If given, the mesh is shown once under each of these transforms instead of once at the node.
    pub node_from_instances: Option<Array<Affine3>>,
    /// What may stand in for the mesh where it is small on screen, from the finest to the coarsest.
    pub lower_levels: Option<Array<Level>>,
    /// The node's index in the file that it came from.
    pub source_index: Option<u32>,
}

impl Node {
    /// An empty root at the origin.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`name`](Self::name).
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets [`parent`](Self::parent).
    #[must_use]
    pub fn with_parent(self, parent: NodeId) -> Self {
        Self { parent: Some(parent), ..self }
    }

    /// Sets [`parent_from_node`](Self::parent_from_node).
    #[must_use]
    pub fn with_transform(self, parent_from_node: DAffine3) -> Self {
        Self { parent_from_node, ..self }
    }

    /// Sets [`mesh`](Self::mesh).
    #[must_use]
    pub fn with_mesh(self, mesh: MeshId) -> Self {
        Self { mesh: Some(mesh), ..self }
    }

    /// Sets [`node_from_instances`](Self::node_from_instances).
    #[must_use]
    pub fn with_instances(self, node_from_instances: impl Into<Array<Affine3>>) -> Self {
        Self { node_from_instances: Some(node_from_instances.into()), ..self }
    }

    /// Sets [`lower_levels`](Self::lower_levels).
    #[must_use]
    pub fn with_lower_levels(self, levels: impl Into<Array<Level>>) -> Self {
        Self { lower_levels: Some(levels.into()), ..self }
    }

    /// How many instances the node adds to its scene.
    pub fn instance_count(&self) -> usize {
        self.mesh.map_or(0, |_| self.node_from_instances.as_ref().map_or(1, |transforms| transforms.len()))
    }
}

/// A lower level of detail of a node's mesh. Of the levels whose coverage an instance is below, the last counts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// What is drawn instead, under the same transform; `None` for nothing.
    pub mesh: Option<MeshId>,
    /// The share of the picture's area, from 0 to 1, below which it is used. It never rises from level to level.
    pub below_coverage: f32,
}

impl Level {
    /// A level with these fields.
    pub fn new(mesh: Option<MeshId>, below_coverage: f32) -> Self {
        Self { mesh, below_coverage }
    }
}

/// One drawn copy of a mesh. Scenes work these out on request and do not store them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// The node that shows it.
    pub node: NodeId,
    /// What is drawn.
    pub mesh: MeshId,
    /// Where it is drawn. It may be singular: a mesh that is hidden has a scale of zero.
    pub world_from_mesh: DAffine3,
}

impl Instance {
    /// Whether the transform mirrors. Front faces then wind clockwise, and bitangents change sign.
    pub fn is_mirrored(&self) -> bool {
        self.world_from_mesh.matrix3.determinant() < 0.0
    }
}
