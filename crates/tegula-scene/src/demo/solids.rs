//! Basic shapes.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use glam::{FloatExt, Vec2, Vec3};

use super::polar;
use super::shape::Shape;

/// The angles of a whole turn.
pub(super) const ROUND: Range<f32> = -PI..PI;

/// A flat rectangle that faces `right × up`.
pub(super) fn panel(corner: Vec3, right: Vec3, up: Vec3) -> Shape {
    Shape::grid(1, 1, |u, v| corner + right * u + up * v)
}

/// A box of this size that stands on the origin.
pub(super) fn block(size: Vec3) -> Shape {
    let face = |axis: usize, side: f32| {
        let [out, right, up] = [0, 1, 2].map(|next| Vec3::AXES[(axis + next) % 3] * size);
        panel((out * side - right * side - up) * 0.5, right * side, up)
    };
    Shape::from_iter((0..3).flat_map(|axis| [face(axis, 1.0), face(axis, -1.0)])).moved(Vec3::Y * size.y * 0.5)
}

/// A ball around the origin.
pub(super) fn ball(radius: f32, segments: u32) -> Shape {
    Shape::grid(segments, segments / 2, |u, v| polar(u * TAU, (v * PI).sin(), -(v * PI).cos()) * radius)
}

/// A ring around the Y axis.
pub(super) fn ring(radius: f32, thickness: f32, segments: u32) -> Shape {
    Shape::grid(segments, 8, |u, v| polar(u * TAU, radius + thickness * (v * TAU).cos(), thickness * (v * TAU).sin()))
}

/// A tube along a path that is nowhere vertical.
pub(super) fn tube(thickness: f32, segments: u32, path: impl Fn(f32) -> Vec3) -> Shape {
    Shape::grid(segments, 5, |u, v| {
        let side = (path(u + 0.01) - path(u - 0.01)).cross(Vec3::Y).normalize();
        path(u) + (side * (v * TAU).cos() + Vec3::Y * (v * TAU).sin()) * thickness
    })
}

/// Sweeps an outline of (radius, height) about the Y axis, with a crease at each of its points.
///
/// An outline that rises faces outwards. A texture repeats in about `texture_size` metres, and closes on itself.
pub(super) fn lathe(outline: &[[f32; 2]], angles: Range<f32>, texture_size: f32) -> Shape {
    let widest = outline.iter().fold(0.0, |most, point| point[0].max(most));
    let span = angles.end - angles.start;
    // All large parts have the same corners, so that those which meet leave no crack.
    let segments = (span / TAU
        * if widest > 2.0 {
            128.0
        } else if widest > 0.25 {
            40.0
        } else {
            12.0
        })
    .round() as u32;
    let mut travelled = 0.0;
    let band = |ends: &[[f32; 2]]| {
        let (from, to, start) = (Vec2::from(ends[0]), Vec2::from(ends[1]), travelled);
        let length = from.distance(to) / texture_size;
        let repeats = (span * (from.x + to.x) * 0.5 / texture_size).round().max(1.0);
        travelled += length;
        let point = |u, v| polar(angles.start + span * u, from.x.lerp(to.x, v), from.y.lerp(to.y, v));
        Shape::grid(segments, 1, point).map(|vertex| {
            vertex.uv = Vec2::new(vertex.uv.x * repeats, (vertex.uv.y - 1.0) * length - start);
        })
    };
    outline.windows(2).map(band).collect()
}

/// Sweeps a smooth curve through points of (radius, height) about the Y axis.
pub(super) fn vessel(outline: &[[f32; 2]]) -> Shape {
    let last = outline.len() - 1;
    Shape::grid(24, last as u32 * 3, |u, v| {
        let span = ((v * last as f32) as usize).min(last - 1);
        let t = v * last as f32 - span as f32;
        let [a, b, c, d] = [0, 1, 2, 3].map(|next| Vec2::from(outline[(span + next).saturating_sub(1).min(last)]));
        // A Catmull-Rom spline from b to c.
        let point = b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
        polar(u * TAU, point.x, point.y)
    })
}
