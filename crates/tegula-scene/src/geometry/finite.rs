//! Getting NaN and infinity out of vertices.

use super::vertices::Vertices;
use super::{MorphTarget, Topology};
use crate::error::SceneError;
use crate::model::Array;

/// Replaces values that are not finite, after asking `not_finite`, which may refuse.
pub(super) fn mend(
    vertices: &mut Vertices,
    indices: &mut Array<u32>,
    topology: Topology,
    mut not_finite: impl FnMut(&'static str) -> Result<(), SceneError>,
) -> Result<(), SceneError> {
    if !all_finite(&vertices.positions) {
        not_finite("positions")?;
        collapse_elements(vertices, indices, topology);
    }
    for uvs in vertices.uvs.iter_mut().flatten().filter(|uvs| !all_finite(uvs)) {
        not_finite("texture coordinates")?;
        replace(uvs, 0.0);
    }
    if let Some(colors) = vertices.colors.as_mut().filter(|colors| !all_finite(colors)) {
        not_finite("colours")?;
        replace(colors, 1.0);
    }
    let offsets = vertices.morph_targets.iter_mut().flat_map(MorphTarget::offsets_mut);
    for offsets in offsets.map(|offsets| &mut offsets.values).filter(|values| !all_finite(values)) {
        not_finite("morph offsets")?;
        replace(offsets, 0.0);
    }
    Ok(())
}

/// Shrinks each element with a bad corner to a point on the model, so that the others keep their numbers.
fn collapse_elements(vertices: &mut Vertices, indices: &mut Array<u32>, topology: Topology) {
    let is_sound = |vertex: u32| all_finite(&[vertices.positions[vertex as usize]]);
    let point = indices.iter().copied().find(|&vertex| is_sound(vertex)).unwrap_or(0);
    for element in indices.make_mut().chunks_mut(topology.corners()) {
        if !element.iter().all(|&vertex| is_sound(vertex)) {
            element.fill(point);
        }
    }
    vertices.drop_unused(indices);
    replace(&mut vertices.positions, 0.0);
}

fn replace<const N: usize>(items: &mut Array<[f32; N]>, neutral: f32) {
    items
        .make_mut()
        .as_flattened_mut()
        .iter_mut()
        .filter(|value| !value.is_finite())
        .for_each(|value| *value = neutral);
}

/// Has no early exit, which lets the loop run on vectors.
fn all_finite<const N: usize>(items: &[[f32; N]]) -> bool {
    items.as_flattened().iter().fold(true, |finite, value| finite & value.is_finite())
}
