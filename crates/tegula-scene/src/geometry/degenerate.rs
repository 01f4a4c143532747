//! Triangles without area. They draw nothing, so they must not widen a primitive's box.

use glam::Vec3;

use super::vertices::Vertices;
use crate::model::{Array, Bounds};

/// Corners lie on a line if the sine of their widest angle is below this, which is what rounding to `f32` leaves.
const LEAST_SINE: f64 = 1e-6;

/// Shrinks the triangles without area that reach outside the others to a point among those, so that all keep their
/// numbers. Returns whether there are no others.
pub(super) fn draw_in(vertices: &mut Vertices, indices: &mut Array<u32>) -> bool {
    // A pose can give them an area.
    if !vertices.influences.is_empty() || !vertices.morph_targets.is_empty() {
        return false;
    }
    let positions = vertices.positions.clone();
    let (point, triangles) = (|vertex: u32| Vec3::from(positions[vertex as usize]), indices.as_chunks::<3>().0);
    let is_degenerate = |triangle: &[u32; 3]| lie_on_a_line(triangle.map(point));

    // It is enough that a sound triangle touches each side of the box, and few triangles touch any.
    let widen = |(min, max): (Vec3, Vec3), &at: &[f32; 3]| (min.min(at.into()), max.max(at.into()));
    let (min, max) = positions.iter().fold((Vec3::INFINITY, Vec3::NEG_INFINITY), widen);
    let sides_at = |&at: &[f32; 3]| (min.cmpeq(at.into()).bitmask() | max.cmpeq(at.into()).bitmask() << 3) as u8;
    let (sides, mut untouched) = (Vec::from_iter(positions.iter().map(sides_at)), 0b11_1111);
    for triangle in triangles {
        let touched = triangle.iter().fold(0, |all, &vertex| all | sides[vertex as usize]);
        if touched & untouched != 0 && !is_degenerate(triangle) {
            untouched &= !touched;
        }
        if untouched == 0 {
            return false;
        }
    }

    let mut sound = triangles.iter().filter(|triangle| !is_degenerate(triangle)).flatten().copied();
    let bounds = Bounds::around(sound.clone().map(|vertex| point(vertex).as_dvec3()));
    let (Some(bounds), Some(inner)) = (bounds, sound.next()) else { return true };
    for triangle in indices.make_mut().as_chunks_mut::<3>().0 {
        if !triangle.iter().all(|&vertex| bounds.holds(point(vertex).as_dvec3())) {
            triangle.fill(inner);
        }
    }
    vertices.drop_unused(indices);
    false
}

/// The widest angle lies between the two shortest edges. A needle has a right angle, and so an area.
fn lie_on_a_line(corners: [Vec3; 3]) -> bool {
    let [a, b, c] = corners.map(Vec3::as_dvec3);
    let mut edges = [b - a, c - b, a - c];
    edges.sort_unstable_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    edges[0].cross(edges[1]).length() <= LEAST_SINE * edges[0].length() * edges[1].length()
}
