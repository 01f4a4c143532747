//! What a view sees of the world, by the rays through its corners.

use glam::DVec3;
use tegula_scene::{Bounds, Lens};

use super::{Axes, lens_rows};

/// Depths are distances along the view axis, in the world's units.
#[derive(Clone, PartialEq)]
pub(crate) struct CornerRays {
    eye: DVec3,
    /// Each one's start from the eye, and its step for a depth of 1. The first two are opposite corners.
    rays: [(DVec3, DVec3); 4],
}

impl CornerRays {
    /// They leave a `margin` of pixels for points and lines that reach into the picture.
    pub(super) fn new(eye: DVec3, axes: Axes, lens: Lens, size: [u32; 2], margin: f64) -> Self {
        let ([x, y], [wide, tall]) = (lens_rows(lens, size), size.map(|side| 1.0 + 2.0 * margin / f64::from(side)));
        let rays = [(-wide, -tall), (wide, tall), (-wide, tall), (wide, -tall)].map(|(clip_x, clip_y)| {
            let up = (clip_y - y.z) / y.y;
            let across = axes.up * up + axes.right * ((clip_x - x.z - x.y * up) / x.x);
            if matches!(lens, Lens::Orthographic { .. }) {
                (across, axes.forward)
            } else {
                (DVec3::ZERO, axes.forward + across)
            }
        });
        Self { eye, rays }
    }

    /// Depths before and beyond which the view has nothing of a box. They are infinite where that cannot be told.
    pub(crate) fn depths_within(&self, bounds: Bounds) -> [f64; 2] {
        let crosses =
            |&axis: &usize| [1.0, -1.0].iter().any(|sign| self.rays.iter().all(|(_, step)| step[axis] * sign > 1e-6));
        (0..3).filter(crosses).fold([f64::NEG_INFINITY, f64::INFINITY], |[entry, exit], axis| {
            let to_sides = |&(start, step): &(DVec3, DVec3)| {
                [bounds.min, bounds.max].map(|side| (side - self.eye - start)[axis] / step[axis])
            };
            let depths = self.rays.iter().flat_map(to_sides);
            [
                entry.max(depths.clone().fold(f64::INFINITY, f64::min)),
                exit.min(depths.fold(f64::NEG_INFINITY, f64::max)),
            ]
        })
    }

    /// The centre and the radius of a sphere around what lies between two depths.
    pub(crate) fn sphere_around(&self, depths: [f64; 2]) -> (DVec3, f64) {
        let corners = depths.map(|depth| self.rays.map(|(start, step)| start + step * depth));
        let [(near, near_radius), (far, far_radius)] = corners.map(|[a, b, ..]| (a.midpoint(b), a.distance(b) / 2.0));
        let along = 0.5
            + (far_radius.powi(2) - near_radius.powi(2)) / (2.0 * near.distance_squared(far).max(f64::MIN_POSITIVE));
        let center = near.lerp(far, along.clamp(0.0, 1.0));
        (self.eye + center, corners.as_flattened().iter().map(|corner| corner.distance(center)).fold(0.0, f64::max))
    }
}
