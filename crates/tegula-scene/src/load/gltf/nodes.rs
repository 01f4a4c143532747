//! Nodes with their transforms, and `EXT_mesh_gpu_instancing`.

use std::collections::HashMap;

use glam::{Affine3, DAffine3, DMat4, DQuat, DVec3, DVec4, Quat, Vec4};

use super::Import;
use super::buffers::Buffers;
use super::schema::{self, Attributes};
use super::tree::Visit;
use crate::error::{LoadError, WarningKind};
use crate::model::{Array, MeshId, Node, NodeId};

/// Adds a node for each visit. Returns each with its source.
pub(super) fn add<'a>(
    import: &mut Import<'a>,
    visits: &[Visit],
    meshes: &HashMap<usize, MeshId>,
) -> Result<Vec<(NodeId, &'a schema::Node)>, LoadError> {
    let mut added: Vec<(NodeId, _)> = Vec::with_capacity(visits.len());
    for visit in visits {
        let source = &import.document.nodes[visit.node];
        let label = source.name.label("node", visit.node);
        let mesh = source.mesh.and_then(|mesh| meshes.get(&mesh.0).copied());
        let instances = mesh.map(|_| instances(&import.buffers, &source.extensions.instancing.attributes)).transpose();
        let node = Node {
            name: source.name.get(),
            parent: visit.parent.map(|parent| added[parent].0),
            parent_from_node: transform(source),
            mesh,
            node_from_instances: instances.map_err(|error| error.within(format_args!("{label}, instances")))?.flatten(),
            source_index: visit.node.try_into().ok(),
        };
        if mesh.is_some() && source.skin.is_some() {
            import.warnings.add(WarningKind::NotDrawn, format_args!("{label}: the skin is not applied"));
        }
        added.push((import.scene.add_node(node).map_err(|error| LoadError::from(error).within(&label))?, source));
    }
    Ok(added)
}

/// A node should have a matrix or its three parts. Of one with both, an identity matrix is the one that was not meant.
fn transform(node: &schema::Node) -> DAffine3 {
    match node.matrix.as_deref().map(DMat4::from_cols_array) {
        Some(matrix) if matrix != DMat4::IDENTITY => DAffine3::from_mat4(matrix),
        _ => DAffine3::from_scale_rotation_translation(
            node.scale.map_or(DVec3::ONE, DVec3::from),
            DQuat::from_vec4(node.rotation.map_or(DVec4::W, DVec4::from).normalize_or(DVec4::W)),
            node.translation.map_or(DVec3::ZERO, DVec3::from),
        ),
    }
}

/// The transforms of a node's instances, if it has the extension.
fn instances(buffers: &Buffers, attributes: &Attributes) -> Result<Option<Array<Affine3>>, LoadError> {
    fn column<const N: usize>(
        buffers: &Buffers,
        all: &Attributes,
        name: &str,
    ) -> Result<Option<Vec<[f32; N]>>, LoadError> {
        all.get(name).map(|accessor| buffers.vectors(accessor.0).map_err(|error| error.within(name))).transpose()
    }
    let translations = column(buffers, attributes, "TRANSLATION")?;
    let rotations = column(buffers, attributes, "ROTATION")?;
    let scales = column(buffers, attributes, "SCALE")?;

    let counts = [translations.as_ref().map(Vec::len), rotations.as_ref().map(Vec::len), scales.as_ref().map(Vec::len)];
    let mut counts = counts.into_iter().flatten();
    let Some(count) = counts.next() else { return Ok(None) };
    if let Some(other) = counts.find(|&other| other != count) {
        return Err(LoadError::invalid(format_args!("the attributes differ in count: {count} and {other}")));
    }
    let instance = |index: usize| {
        Affine3::from_scale_rotation_translation(
            scales.as_ref().map_or([1.0; 3], |all| all[index]).into(),
            Quat::from_vec4(rotations.as_ref().map_or(Vec4::W, |all| Vec4::from(all[index]).normalize_or(Vec4::W))),
            translations.as_ref().map_or([0.0; 3], |all| all[index]).into(),
        )
    };
    Ok(Some((0..count).map(instance).collect()))
}
