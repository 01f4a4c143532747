//! Clips a triangle to the near and far planes and the guard band (Sutherland and Hodgman, 1974).
//!
//! Only the outline is clipped. Shading interpolates over the original corners in homogeneous
//! coordinates, so no attribute ever is.

use crate::prepare::Screen;

/// Each of six planes can add a corner.
pub(super) const MOST_CORNERS: usize = 9;

type Point = [f64; 4];

/// The corners of what is left, in clip space.
pub(super) fn clip(triangle: [[f32; 4]; 3], screen: &Screen) -> Vec<[f32; 4]> {
    let [across, down] = screen.guard.map(f64::from);
    let planes = [
        [0.0, 0.0, -1.0, 1.0],
        [0.0, 0.0, 1.0, 0.0],
        [1.0, 0.0, 0.0, across],
        [-1.0, 0.0, 0.0, across],
        [0.0, 1.0, 0.0, down],
        [0.0, -1.0, 0.0, down],
    ];
    let polygon = planes.iter().fold(triangle.map(|corner| corner.map(f64::from)).to_vec(), cut);
    let mut polygon: Vec<_> =
        polygon.into_iter().take(MOST_CORNERS).map(|corner| corner.map(|value| value as f32)).collect();
    // Depth is measured from the first corner, so one out on the guard band would cost it its precision.
    let off_centre = |[x, y, _, w]: [f32; 4]| x.abs().max(y.abs()) / w;
    let nearest = (0..polygon.len()).min_by(|&a, &b| off_centre(polygon[a]).total_cmp(&off_centre(polygon[b])));
    polygon.rotate_left(nearest.unwrap_or(0));
    // Only a triangle that all but passes through the eye leaves a corner that cannot be projected.
    let projects = |&[x, y, _, w]: &[f32; 4]| {
        w >= f32::MIN_POSITIVE && (x / screen.guard[0]).abs().max((y / screen.guard[1]).abs()) <= w * 1.01
    };
    if polygon.iter().all(projects) { polygon } else { Vec::new() }
}

/// How the depth of a triangle changes with a step of one along x and y in normalized device coordinates. Zeros if it is
/// seen edge on.
pub(super) fn depth_slopes(triangle: [[f32; 4]; 3]) -> [f32; 2] {
    // The corners lie in a plane z = a x + b y + c w, which Cramer's rule gives.
    let determinant = |[u, v]: [usize; 2]| {
        let [a, b, c] = triangle.map(|corner| [corner[u], corner[v], corner[3]].map(f64::from));
        a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0])
    };
    let slopes = [[2, 1], [0, 2]].map(|axes| (determinant(axes) / determinant([0, 1])) as f32);
    if slopes.iter().all(|slope| slope.is_finite()) { slopes } else { [0.0; 2] }
}

fn cut(polygon: Vec<Point>, plane: &Point) -> Vec<Point> {
    let distance = |point: &Point| point.iter().zip(plane).map(|(value, weight)| value * weight).sum::<f64>();
    if polygon.iter().all(|corner| distance(corner) >= 0.0) {
        return polygon;
    }
    let mut kept = Vec::with_capacity(MOST_CORNERS);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let from_is_inside = distance(from) >= 0.0;
        kept.extend(from_is_inside.then_some(*from));
        if from_is_inside != (distance(to) >= 0.0) {
            // Always from the inside out, so that both triangles on an edge get the very same point.
            let (inside, outside) = if from_is_inside { (from, to) } else { (to, from) };
            let along = distance(inside) / (distance(inside) - distance(outside));
            kept.push(std::array::from_fn(|axis| inside[axis] + along * (outside[axis] - inside[axis])));
        }
    }
    kept
}
