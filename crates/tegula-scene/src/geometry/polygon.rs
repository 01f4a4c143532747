//! Cutting polygons into triangles: a fan where that is right, and ear clipping where it is not.

use earcut::Earcut;
use glam::{DVec2, DVec3};

use crate::error::SceneError;

/// The most corners of a concave polygon. Ear clipping can take quadratic time, and more on one that crosses itself.
const MAX_CONCAVE_CORNERS: usize = 1 << 13;

/// The most corners of a polygon that is taken to be warped if its outline crosses itself.
const MAX_WARPED_CORNERS: usize = 8;

/// Keeps its buffers from one polygon to the next.
#[derive(Default)]
pub(crate) struct Triangulator {
    earcut: Earcut<f64>,
    outline: Vec<DVec2>,
    corners: Vec<u32>,
}

impl Triangulator {
    /// Three of the polygon's corners for each triangle, wound as the polygon is.
    pub(crate) fn cut(&mut self, count: usize, position: impl Fn(usize) -> DVec3) -> Result<&[u32], SceneError> {
        self.corners.clear();
        if count == 4 {
            // A quadrilateral needs no plane: its diagonal is the one along which it does not fold back.
            let [a, b, c, d] = std::array::from_fn(&position);
            let folds = |[a, b, c, d]: [DVec3; 4]| (b - a).cross(c - a).dot((c - a).cross(d - a)) < 0.0;
            if folds([a, b, c, d]) && !folds([b, c, d, a]) {
                return Ok(&[1, 2, 3, 1, 3, 0]);
            }
        }
        if count <= 4 || !self.flatten(count, position) || self.is_convex() {
            return Ok(self.fan(count));
        }
        if count > MAX_CONCAVE_CORNERS {
            return Err(SceneError::TooMany("corners in a concave polygon; the limit is 8,192"));
        }
        self.earcut.earcut(self.outline.iter().map(DVec2::to_array), &[], &mut self.corners);
        // A warped polygon can cross itself when it is flattened, and ear clipping then leaves a hole in the surface.
        if count <= MAX_WARPED_CORNERS && self.corners.len() < (count - 2) * 3 && !self.is_covered() {
            return Ok(self.fan(count));
        }
        for triangle in self.corners.as_chunks_mut::<3>().0 {
            let [a, b, c] = triangle.map(|corner| self.outline[corner as usize]);
            if (b - a).perp_dot(c - a) < 0.0 {
                triangle.swap(1, 2);
            }
        }
        Ok(&self.corners)
    }

    fn fan(&mut self, count: usize) -> &[u32] {
        self.corners.clear();
        self.corners.extend((2..count as u32).flat_map(|corner| [0, corner - 1, corner]));
        &self.corners
    }

    /// Whether the triangles have the outline's area, but for rounding.
    fn is_covered(&self) -> bool {
        let area = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|corner| self.outline[corner as usize]);
            (b - a).perp_dot(c - a).abs()
        };
        let whole: f64 = self.outline.windows(2).map(|edge| edge[0].perp_dot(edge[1])).sum();
        (self.corners.as_chunks().0.iter().map(area).sum::<f64>() - whole).abs() <= whole * 1e-9
    }

    /// Lays the polygon in a plane, counter-clockwise. Fails if it has no area.
    fn flatten(&mut self, count: usize, position: impl Fn(usize) -> DVec3) -> bool {
        let origin = position(0);
        let spoke = |corner: usize| position(corner) - origin;
        let area: DVec3 = (2..count).map(|corner| spoke(corner - 1).cross(spoke(corner))).sum();
        // Dropping a coordinate, unlike turning, keeps points that are in line exactly so.
        let axis = area.abs().max_position();
        let (across, up, side) = ((axis + 1) % 3, (axis + 2) % 3, area[axis].signum());
        self.outline.clear();
        self.outline.extend((0..count).map(spoke).map(|point| DVec2::new(point[across] * side, point[up])));
        area.is_finite() && area != DVec3::ZERO
    }

    /// Whether the outline never turns right. Repeated corners are passed over, since they would hide a turn.
    fn is_convex(&self) -> bool {
        let next = self.outline.iter().cycle().skip(1);
        let edges = self.outline.iter().zip(next).map(|(from, to)| to - from).filter(|&edge| edge != DVec2::ZERO);
        edges.clone().zip(edges.cycle().skip(1)).all(|(edge, following)| edge.perp_dot(following) >= 0.0)
    }
}
