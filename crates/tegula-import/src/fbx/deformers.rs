//! An FBX mesh's skin and blend shapes.

use glam::{DAffine3, Vec3};

use super::{affine, index_of, vector};
use crate::error::Result;
use crate::host::{Host, ITEM_BYTES, WarningKind};
use crate::model::{MorphTarget, Skin, push};

/// Points that no bone moves follow `node`, which shows the mesh.
pub(super) fn skin(mesh: &ufbx::Mesh, node: usize, host: &mut dyn Host) -> Result<Option<Skin>> {
    let Some(skin) = mesh.skin_deformers.iter().find(|skin| !skin.weights.is_empty()) else { return Ok(None) };
    if mesh.skin_deformers.len() > 1 {
        host.leave_out("the further skins of a mesh that has several");
    }
    if matches!(skin.skinning_method, ufbx::SkinningMethod::DualQuaternion) || skin.num_dq_weights > 0 {
        host.warn(WarningKind::NotDrawn, &"skins of dual quaternions are blended linearly");
    }
    host.spend(skin.clusters.len(), size_of::<(usize, DAffine3)>(), "its joints")?;
    host.spend(mesh.vertices.len() + skin.weights.len(), size_of::<Vec<u32>>(), "its skin weights")?;

    let unmoved = (node, DAffine3::IDENTITY);
    let joint = |cluster: &ufbx::SkinCluster| {
        cluster.bone_node.as_deref().map_or(unmoved, |bone| (index_of(bone), affine(&cluster.geometry_to_bone)))
    };
    let mut joints = Vec::from_iter(skin.clusters.iter().map(|cluster| joint(cluster)));
    let own_joint = push(&mut joints, unmoved) as u32;
    let weights = (0..mesh.vertices.len()).map(|point| match skin.vertices.get(point) {
        Some(vertex) if vertex.num_weights > 0 => {
            let weights = skin.weights.iter().skip(vertex.weight_begin as usize).take(vertex.num_weights as usize);
            weights.map(|weight| (weight.cluster_index, weight.weight as f32)).collect()
        }
        _ => vec![(own_joint, 1.0)],
    });
    Ok(Some(Skin { joints, weights: weights.collect() }))
}

/// A mesh's blend channels, in the order of its morph targets.
pub(super) fn channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    mesh.blend_deformers.iter().flat_map(|deformer| &deformer.channels)
}

pub(super) fn morph_targets(mesh: &ufbx::Mesh, host: &mut dyn Host) -> Result<Vec<MorphTarget>> {
    let target = |channel: &ufbx::BlendChannel| {
        if channel.keyframes.len() > 1 {
            host.leave_out("the in-between shapes of blend channels");
        }
        host.spend(1, ITEM_BYTES, "its blend shapes")?;
        let mut target = MorphTarget { weight: channel.weight as f32, offsets: Vec::new() };
        let Some(shape) = channel.target_shape.as_deref() else { return Ok(target) };
        host.spend(shape.num_offsets, size_of::<(u32, [Vec3; 2])>(), "its blend shapes")?;
        for (place, &point) in shape.offset_vertices.iter().enumerate() {
            let offset = |all: &[ufbx::Vec3]| all.get(place).map_or(Vec3::ZERO, |&offset| vector(offset).as_vec3());
            if (point as usize) < mesh.vertices.len() {
                target.offsets.push((point, [offset(&shape.position_offsets), offset(&shape.normal_offsets)]));
            }
        }
        Ok(target)
    };
    channels(mesh).map(target).collect()
}
