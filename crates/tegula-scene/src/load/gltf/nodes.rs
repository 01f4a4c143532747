//! Nodes with their transforms, `EXT_mesh_gpu_instancing` and `CESIUM_RTC`.

use std::collections::HashMap;

use glam::{Affine3, DAffine3, DMat4, DQuat, DVec3, DVec4, Quat, Vec4};

use super::buffers::Buffers;
use super::schema::{self, Attributes};
use super::tree::Visit;
use super::{Import, levels};
use crate::error::{LoadError, WarningKind};
use crate::model::{Array, MeshId, Node, NodeId};

/// Where the file's nodes are in the scene.
pub(super) struct Placed<'a> {
    /// Those that the scene shows, each with its source.
    pub shown: Vec<(NodeId, &'a schema::Node)>,
    /// Those in the scene that have a camera, whether they are shown or hidden.
    pub cameras: Vec<(NodeId, &'a schema::Node)>,
    /// All of them, sorted by their index in the file.
    by_source: Vec<(usize, NodeId)>,
}

impl Placed<'_> {
    /// The nodes that stand for one of the file's: none, one, or more if it has several parents.
    pub(super) fn copies(&self, source: usize) -> impl Iterator<Item = NodeId> {
        let first = self.by_source.partition_point(|&(index, _)| index < source);
        self.by_source[first..].iter().take_while(move |&&(index, _)| index == source).map(|&(_, node)| node)
    }
}

/// Adds a node for each visit.
pub(super) fn add<'a>(
    import: &mut Import<'a>,
    visits: &[Visit],
    meshes: &HashMap<usize, MeshId>,
) -> Result<Placed<'a>, LoadError> {
    let (mut shown, mut cameras) = (Vec::with_capacity(visits.len()), Vec::new());
    let mut added = Vec::<(usize, NodeId)>::with_capacity(visits.len());
    let center = import.document.extensions.relative_to_center.center;
    let root = center.map(|center| Node::new().with_transform(DAffine3::from_translation(center.into())));
    let root = root.map(|root| import.scene.add_node(root.with_name("CESIUM_RTC"))).transpose()?;
    for visit in visits {
        let source = &import.document.nodes[visit.node];
        let label = source.name.label("node", visit.node);
        let mesh = source.mesh.filter(|_| visit.is_shown).and_then(|mesh| meshes.get(&mesh.0).copied());
        let instances = mesh.map(|_| instances(&import.buffers, &source.extensions.instancing.attributes)).transpose();
        if mesh.is_some() && source.extensions.instancing.attributes.contains_key("_COLOR_0") {
            import
                .warnings
                .add(WarningKind::NotDrawn, format_args!("{label}: the colours of its instances are left out"));
        }
        let node = Node {
            name: source.name.get(),
            parent: visit.parent.map(|parent| added[parent].1).or(root),
            parent_from_node: transform(source),
            mesh,
            node_from_instances: instances.map_err(|error| error.within(format_args!("{label}, instances")))?.flatten(),
            lower_levels: mesh.and_then(|_| levels::of(import.document, source, meshes)),
            source_index: visit.node.try_into().ok(),
        };
        let id = import.scene.add_node(node).map_err(|error| LoadError::from(error).within(&label))?;
        added.push((visit.node, id));
        shown.extend(visit.is_shown.then_some((id, source)));
        cameras.extend(source.camera.filter(|_| visit.is_in_scene).map(|_| (id, source)));
    }
    let hidden = shown.iter().filter(|(_, source)| source.extensions.visibility.visible == Some(false));
    import.scene.set_visibilities(hidden.map(|&(node, _)| (node, false)));
    added.sort_unstable();
    Ok(Placed { shown, cameras, by_source: added })
}

/// A node should have a matrix or its three parts. Of one with both, an identity matrix is the one that was not meant.
fn matrix(node: &schema::Node) -> Option<DAffine3> {
    node.matrix
        .as_deref()
        .map(DMat4::from_cols_array)
        .filter(|&matrix| matrix != DMat4::IDENTITY)
        .map(DAffine3::from_mat4)
}

pub(super) fn transform(node: &schema::Node) -> DAffine3 {
    matrix(node).unwrap_or_else(|| {
        let (scale, rotation, translation) = parts(node);
        DAffine3::from_scale_rotation_translation(scale, rotation, translation)
    })
}

/// A node's scale, rotation and translation. An animated node should have no matrix, but some do.
pub(super) fn parts(node: &schema::Node) -> (DVec3, DQuat, DVec3) {
    let unit = |rotation: DVec4| DQuat::from_vec4(rotation.normalize_or(DVec4::W));
    match matrix(node) {
        Some(matrix) if matrix.matrix3.determinant().is_normal() => {
            let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
            (scale, unit(rotation.into()), translation)
        }
        Some(singular) => (DVec3::ZERO, DQuat::IDENTITY, singular.translation),
        None => (
            node.scale.map_or(DVec3::ONE, DVec3::from),
            unit(node.rotation.map_or(DVec4::W, DVec4::from)),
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
