//! Normals: flat ones where there are none, and unit length for those that are given.

use glam::Vec3;

use super::vertices::Vertices;
use crate::model::Array;

/// How far a squared length may be from 1 before the vector is normalized. Exporters round to about four digits.
pub(super) const UNIT_TOLERANCE: f32 = 2e-3;

/// Gives every corner the normal of its triangle, splitting vertices on creases.
pub(super) fn generate_flat(vertices: &mut Vertices, indices: &mut Array<u32>) {
    // Triangles that lie in one plane at rest need not do so in a pose.
    if !vertices.influences.is_empty() || !vertices.morph_targets.is_empty() {
        vertices.gather(indices);
        *indices = (0..indices.len() as u32).collect();
    }
    let (positions, triangles) = (vertices.positions.clone(), indices.clone());
    let normals = triangles.as_chunks().0.iter().flat_map(|triangle| {
        // A triangle without area covers no pixel, so any direction will do.
        [face_normal(&positions, triangle).unwrap_or(Vec3::Z).to_array(); 3]
    });
    vertices.normals = vertices.split(indices, normals);
}

/// Normalizes given normals. One that has no direction becomes the mean normal of the `indices`' triangles at its vertex.
pub(super) fn mend(vertices: &mut Vertices, indices: &[u32]) {
    if vertices.normals.iter().all(|&normal| (Vec3::from(normal).length_squared() - 1.0).abs() < UNIT_TOLERANCE) {
        return;
    }
    let mut smooth = None;
    for (vertex, normal) in vertices.normals.make_mut().iter_mut().enumerate() {
        let unit = Vec3::from(*normal).try_normalize().unwrap_or_else(|| {
            smooth.get_or_insert_with(|| sum_face_normals(&vertices.positions, indices))[vertex].normalize_or(Vec3::Z)
        });
        *normal = unit.to_array();
    }
}

fn sum_face_normals(positions: &[[f32; 3]], indices: &[u32]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for triangle in indices.as_chunks().0 {
        let normal = face_normal(positions, triangle).unwrap_or(Vec3::ZERO);
        triangle.iter().for_each(|&vertex| sums[vertex as usize] += normal);
    }
    sums
}

/// Works in `f64`, where the squared area of a tiny or huge triangle neither underflows nor overflows.
fn face_normal(positions: &[[f32; 3]], triangle: &[u32; 3]) -> Option<Vec3> {
    let [a, b, c] = triangle.map(|vertex| Vec3::from(positions[vertex as usize]).as_dvec3());
    (b - a).cross(c - a).try_normalize().map(|normal| normal.as_vec3())
}
