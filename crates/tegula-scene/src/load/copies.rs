//! Paying for what a renderer makes of a scene. Nodes share a mesh in a file, and cannot always share it on a device.

use super::budget::Budget;
use crate::error::LoadError;
use crate::geometry::{MorphTarget, Offsets, Primitive, Topology};
use crate::model::{MeshId, NodeId, UvSet};
use crate::scene::Scene;

/// An instance's transform.
const INSTANCE_BYTES: usize = 64;

/// One primitive of one instance: its box, its place in the culling hierarchy, and its draw command.
const OBJECT_BYTES: usize = 192;

/// The records of one copy of a primitive, and for a deformed one what poses it.
const PART_BYTES: usize = 512;

pub(super) fn pay(scene: Scene, budget: &Budget) -> Result<Scene, LoadError> {
    let sum_for = |bytes: fn(&Primitive) -> usize| {
        Vec::from_iter(scene.meshes().iter().map(|mesh| mesh.primitives.iter().map(bytes).sum::<usize>()))
    };
    let (drawn, rigs) = (sum_for(drawn_bytes), sum_for(rig_bytes));
    let mut total = drawn.iter().chain(&rigs).sum::<usize>();
    let mut add = |count: usize, bytes_each: usize| total = total.saturating_add(count.saturating_mul(bytes_each));
    // Mipmaps.
    scene.images().iter().for_each(|image| add(image.decoded_len() / 3, 1));

    let meshes_of = |node: NodeId| {
        let lower = scene[node].lower_levels.iter().flat_map(|levels| levels.iter()).filter_map(|level| level.mesh);
        scene[node].mesh.into_iter().chain(lower)
    };
    for node in (0..scene.nodes().len()).map(NodeId::from_index) {
        let primitives: usize = meshes_of(node).map(|mesh| scene[mesh].primitives.len()).sum();
        add(scene[node].instance_count(), INSTANCE_BYTES + primitives * OBJECT_BYTES);
    }
    // Each deformed node has vertices of its own. The first copy of each mesh is counted above.
    let mut is_copied = vec![false; drawn.len()];
    for mesh in scene.deformed_nodes().flat_map(meshes_of).map(MeshId::index) {
        add(usize::from(std::mem::replace(&mut is_copied[mesh], true)), drawn[mesh]);
    }
    budget.spend(total, 1, "the renderer's copies of its meshes and instances").map(|()| scene)
}

/// Packed vertices and indices. A point or a line is drawn as two triangles.
fn drawn_bytes(primitive: &Primitive) -> usize {
    let uv_sets = [UvSet::First, UvSet::Second].iter().filter(|&&set| primitive.uvs(set).is_some()).count();
    let vertex = 16 + 12 * uv_sets + primitive.colors().map_or(0, |_| 8);
    let corners = primitive.indices().len();
    PART_BYTES
        + match primitive.topology() {
            Topology::Triangles => primitive.vertex_count() * vertex + 4 * corners,
            strokes => corners * vertex + 24 * corners / strokes.corners(),
        }
}

/// The vertices at rest, with their joints and offsets, which all nodes share.
fn rig_bytes(primitive: &Primitive) -> usize {
    let (vertices, sets, targets) = (primitive.vertex_count(), primitive.influences().len(), primitive.morph_targets());
    let moved = |offsets: &Offsets| offsets.sparse_vertices().map_or(vertices, <[_]>::len);
    let offsets: usize = targets.iter().flat_map(MorphTarget::offsets).map(moved).sum();
    if sets + targets.len() == 0 { 0 } else { vertices * (40 + 24 * sets) + 16 * offsets }
}
