//! The faces that only COLLADA has, as triangles: strips, fans and polygons with holes.

use glam::DVec3;

use crate::error::{Error, Result};
use crate::model::{Corner, Part};

/// The most corners of a polygon with its holes. Ear clipping can take quadratic time.
const MAX_CORNERS: usize = 1 << 13;

pub(super) fn add_strip(part: &mut Part, corners: &[Corner], is_fan: bool) {
    for last in 2..corners.len() {
        let first_two = match (is_fan, last % 2) {
            (true, _) => [0, last - 1],
            (false, 0) => [last - 2, last - 1],
            (false, _) => [last - 1, last - 2],
        };
        part.add_face([corners[first_two[0]], corners[first_two[1]], corners[last]]);
    }
}

/// `rings` are the outline and then the holes.
pub(super) fn add_with_holes(part: &mut Part, rings: &[Vec<Corner>], points: &[DVec3]) -> Result<()> {
    let corners = rings.concat();
    if corners.len() > MAX_CORNERS {
        return Err(Error::too_many("corners in a polygon with holes", MAX_CORNERS));
    }
    let position = |corner: &Corner| points[corner.point as usize];
    let Some(outline @ [first, _, _, ..]) = rings.first().map(Vec::as_slice) else { return Ok(()) };
    let spoke = |corner: &Corner| position(corner) - position(first);
    let area: DVec3 = outline.windows(2).map(|edge| spoke(&edge[0]).cross(spoke(&edge[1]))).sum();
    let Some(normal) = area.try_normalize().filter(|_| corners.iter().all(|corner| spoke(corner).is_finite())) else {
        return Ok(());
    };
    let (mut hole_starts, mut start) = (Vec::new(), outline.len());
    for hole in rings[1..].iter().filter(|hole| !hole.is_empty()) {
        hole_starts.push(start as u32);
        start += hole.len();
    }
    let (across, up) = normal.any_orthonormal_pair();
    let flat = corners.iter().map(|corner| [spoke(corner).dot(across), spoke(corner).dot(up)]);
    let mut triangles = Vec::<u32>::new();
    earcut::Earcut::new().earcut(flat, &hole_starts, &mut triangles);
    for triangle in triangles.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|corner| corners[corner as usize]);
        let is_turned = (spoke(&b) - spoke(&a)).cross(spoke(&c) - spoke(&a)).dot(normal) < 0.0;
        part.add_face(if is_turned { [a, c, b] } else { [a, b, c] });
    }
    Ok(())
}
