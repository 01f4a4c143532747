//! Making triangles agree with their normals.
//!
//! A back face is lit with its normals reversed, which is right only if they point to the front. OBJ and PLY have no
//! such rule, and their writers mirror one and forget the other.

use std::collections::HashMap;

use glam::Vec3;

use super::plain::RawPrimitive;

/// A triangle is turned if the mean cosine between it and its normals is below this. A sliver's is about 0 by chance.
const OPPOSED: f32 = -0.05;

/// A single normal below this cosine points to the back. Less than that is how smoothing rounds a sharp edge.
const REVERSED: f32 = -0.7;

/// Turns over the triangles whose normals point to their back. Where the winding says which side is drawn, as
/// `keeps_winding` does, their normals are reversed instead. A vertex that is needed both ways is copied.
pub(super) fn agree_with_normals(raw: &mut RawPrimitive, keeps_winding: bool) {
    let mut indices = std::mem::take(&mut raw.indices);
    let mut reversed = HashMap::new();
    for triangle in indices.as_chunks_mut::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| Vec3::from(raw.positions[vertex as usize]).as_dvec3());
        let Some(front) = (b - a).cross(c - a).try_normalize().map(|front| front.as_vec3()) else { continue };
        let normals = triangle.map(|vertex| Vec3::from(raw.normals[vertex as usize]));
        if normals.iter().all(|normal| normal.dot(front) >= 0.0) {
            continue;
        }
        let cosines = normals.map(|normal| normal.normalize_or_zero().dot(front));
        let is_opposed = cosines.iter().sum::<f32>() < 3.0 * OPPOSED;
        for (vertex, cosine) in triangle.iter_mut().zip(cosines) {
            let is_odd_one_out = if is_opposed { -cosine } else { cosine } < REVERSED;
            if is_odd_one_out != (is_opposed && keeps_winding) {
                *vertex = *reversed.entry(*vertex).or_insert_with(|| add_reversed(raw, *vertex as usize));
            }
        }
        if is_opposed && !keeps_winding {
            triangle.swap(1, 2);
        }
    }
    raw.indices = indices;
}

fn add_reversed(raw: &mut RawPrimitive, vertex: usize) -> u32 {
    raw.positions.push(raw.positions[vertex]);
    raw.normals.push(raw.normals[vertex].map(|component| -component));
    raw.uvs.extend(raw.uvs.get(vertex).copied());
    raw.colors.extend(raw.colors.get(vertex).copied());
    raw.positions.len() as u32 - 1
}
