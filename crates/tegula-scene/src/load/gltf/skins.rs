//! Skins and default morph weights. A skin that makes no sense is left out with a warning.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, Mat4};

use super::nodes::Placed;
use super::scalars::Int;
use super::{Import, item};
use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::geometry::{Mesh, Primitive};
use crate::model::NodeId;
use crate::scene::Skin;

pub(super) fn add(import: &mut Import, nodes: &Placed) -> Result<(), LoadError> {
    let document = import.document;
    let needs = Vec::from_iter(import.scene.meshes().iter().map(Needs::of));
    let mut skins = HashMap::new();
    for &(id, source) in &nodes.shown {
        let node = &import.scene[id];
        let (Some(mesh), Some(Int(source_mesh))) = (node.mesh, source.mesh) else { continue };
        let lower = node.lower_levels.iter().flat_map(|levels| levels.iter()).filter_map(|level| level.mesh);
        let joint_count = lower.chain([mesh]).map(|mesh| needs[mesh.index()].joints).max().unwrap_or(0);

        let mut skin = None;
        if let Some(Int(index)) = source.skin.filter(|_| joint_count > 0) {
            let read = skins.entry(index).or_insert_with(|| read(import, index, nodes).map(Arc::new)).clone();
            match read.and_then(|skin| covering(skin, joint_count)) {
                Ok(read) => skin = Some(read),
                Err(error) if error.kind() == LoadErrorKind::TooLarge => return Err(error),
                Err(error) => {
                    import.warnings.add(WarningKind::Mended, format_args!("skin {index} is left out: {error}"))
                }
            }
        }
        let targets = needs[mesh.index()].targets;
        let budget = import.resources.budget;
        budget.spend(targets, 2 * size_of::<f32>(), "its morph weights")?;
        budget.spend(skin.as_ref().map_or(0, |skin| skin.0.len()), size_of::<glam::Affine3>(), "its joints")?;
        if skin.is_some() || targets > 0 {
            let given = if source.weights.is_empty() { &document.meshes[source_mesh].weights } else { &source.weights };
            let weight = |target: usize| given.get(target).copied().filter(|weight| weight.is_finite()).unwrap_or(0.0);
            import.scene.set_deformer(id, skin, (0..targets).map(weight).collect());
        }
    }
    Ok(())
}

/// The joints and morph weights that a mesh reads.
pub(super) struct Needs {
    joints: usize,
    pub targets: usize,
}

impl Needs {
    pub(super) fn of(mesh: &Mesh) -> Self {
        let most = |count: fn(&Primitive) -> usize| mesh.primitives.iter().map(count).max().unwrap_or(0);
        Self { joints: most(Primitive::joint_count), targets: most(|primitive| primitive.morph_targets().len()) }
    }
}

fn covering(skin: Arc<Skin>, joint_count: usize) -> Result<Arc<Skin>, LoadError> {
    if joint_count > skin.0.len() {
        let (joint, count) = (joint_count - 1, skin.0.len());
        return Err(LoadError::invalid(format_args!("a vertex follows joint {joint}, and the skin has {count}")));
    }
    Ok(skin)
}

fn read(import: &Import, index: usize, nodes: &Placed) -> Result<Skin, LoadError> {
    let skin = item(&import.document.skins, index, "skin")?;
    let matrices =
        skin.inverse_bind_matrices.map(|accessor| import.buffers.paid_vectors::<16>(accessor)).transpose()?;
    let joint = |(place, &Int(node)): (usize, &Int)| -> Result<(NodeId, DAffine3), LoadError> {
        item(&import.document.nodes, node, "node")?;
        let node = nodes.copies(node).next().ok_or_else(|| LoadError::invalid("a joint has no place in the scene"))?;
        let matrix = matrices.as_ref().map_or(Some(Mat4::IDENTITY), |all| all.get(place).map(Mat4::from_cols_array));
        let matrix = matrix.filter(Mat4::is_finite);
        let matrix = matrix.ok_or_else(|| LoadError::invalid(format_args!("joint {place} has no finite matrix")))?;
        Ok((node, DAffine3::from_mat4(matrix.as_dmat4())))
    };
    skin.joints.iter().enumerate().map(joint).collect::<Result<_, _>>().map(Skin)
}
