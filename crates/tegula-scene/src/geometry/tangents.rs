//! Tangents: generated ones where a material needs them, and unit length for those that are given.

use glam::{Mat2, Vec3};

use super::mikktspace::Surface;
use super::normals::UNIT_TOLERANCE;
use super::vertices::Vertices;
use crate::model::{Array, Material, UvSet};

/// How a normal map lies on a surface, as far as tangents depend on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mapping {
    uv_set: UvSet,
    image_from_uv: Mat2,
}

impl Mapping {
    /// The mapping that a material's tangents follow, if it needs any.
    pub(super) fn of(material: &Material) -> Option<Self> {
        material.tangent_space().map(|(uv_set, image_from_uv)| Self { uv_set, image_from_uv })
    }
}

/// Generates tangents, splitting vertices on seams. Returns false if the mapping's UV set is absent.
pub(super) fn generate(vertices: &mut Vertices, indices: &mut Array<u32>, mapping: Mapping) -> bool {
    let Some(uvs) = &vertices.uvs[mapping.uv_set.index()] else { return false };
    let mut tangents = Surface::new(vertices, uvs, mapping.image_from_uv, indices).corner_tangents();
    if !tangents.iter().all(has_direction) {
        borrow_tangents(&mut tangents, indices, vertices.positions.len());
    }
    for (tangent, &vertex) in tangents.iter_mut().zip(indices.iter()) {
        *tangent = unit_tangent(*tangent, vertices.normals[vertex as usize]);
    }
    vertices.drop_tangents();
    vertices.tangents = Some(vertices.split(indices, tangents.into_iter()));
    true
}

fn has_direction(tangent: &[f32; 4]) -> bool {
    Vec3::from_slice(tangent).length_squared() > 0.0
}

/// Gives a corner without a tangent that of another corner of its vertex, or else of its triangle. The algorithm
/// weighs corners by their angle, so the tip of a sliver gets none.
fn borrow_tangents(corner_tangents: &mut [[f32; 4]], indices: &[u32], vertex_count: usize) {
    let mut by_vertex = vec![None; vertex_count];
    for (tangent, &vertex) in corner_tangents.iter().zip(indices).filter(|(tangent, _)| has_direction(tangent)) {
        by_vertex[vertex as usize] = Some(*tangent);
    }
    for (tangents, triangle) in corner_tangents.as_chunks_mut::<3>().0.iter_mut().zip(indices.as_chunks::<3>().0) {
        let of_triangle = tangents.iter().copied().find(has_direction);
        for (tangent, &vertex) in tangents.iter_mut().zip(triangle).filter(|(tangent, _)| !has_direction(tangent)) {
            *tangent = by_vertex[vertex as usize].or(of_triangle).unwrap_or(*tangent);
        }
    }
}

/// Gives tangents unit length and a sign of ±1. If none has a direction they are placeholders, and are dropped.
pub(super) fn mend(vertices: &mut Vertices) {
    if vertices.tangents.iter().flat_map(|all| all.iter()).all(|t| Vec3::from_slice(t).try_normalize().is_none()) {
        vertices.drop_tangents();
    }
    let Some(tangents) = &mut vertices.tangents else { return };
    let sound = |t: &[f32; 4]| (Vec3::from_slice(t).length_squared() - 1.0).abs() < UNIT_TOLERANCE && t[3].abs() == 1.0;
    if !tangents.iter().all(sound) {
        for (tangent, &normal) in tangents.make_mut().iter_mut().zip(vertices.normals.iter()) {
            *tangent = unit_tangent(*tangent, normal);
        }
    }
}

fn unit_tangent([x, y, z, w]: [f32; 4], normal: [f32; 3]) -> [f32; 4] {
    let direction = Vec3::new(x, y, z).try_normalize();
    let direction = direction.unwrap_or_else(|| Vec3::from(normal).any_orthogonal_vector().normalize());
    direction.extend(if w < 0.0 { -1.0 } else { 1.0 }).to_array()
}
