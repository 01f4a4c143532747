//! The camera that the user moves. Every step is relative to its distance or the scene's size, so any scale feels alike.

use tegula::glam::{DQuat, DVec2, DVec3};
use tegula::scene::Bounds;
use tegula::{Lens, View};

/// The view stays this far from straight up and down, in radians, where it would have no horizon.
const POLE_GAP: f64 = 0.01;
/// Zooming keeps the distance within this factor of the scene's size, either way.
const ZOOM_RANGE: f64 = 1e5;

#[derive(Clone, Copy)]
pub(crate) struct Rig {
    eye: DVec3,
    target: DVec3,
    /// The unit axis that it turns about.
    up: DVec3,
    /// Has the lens and the depth range.
    start: View,
    scene_size: f64,
}

impl Rig {
    /// Takes over from a framed view. One that `has_only_direction` will circle a point as far away as the scene's middle.
    pub(crate) fn new(mut start: View, up: DVec3, bounds: Option<Bounds>, has_only_direction: bool) -> Self {
        let (eye, mut target) = (start.eye.unwrap_or(DVec3::Z), start.target.unwrap_or_default());
        let scene_size = bounds.map(|bounds| bounds.size().length()).filter(|&size| size > 0.0).unwrap_or(1.0);
        if let Some(bounds) = bounds.filter(|_| has_only_direction) {
            target = eye + (target - eye).normalize() * eye.distance(bounds.center()).max(scene_size / 100.0);
            (start.near, start.far) = (None, None);
        }
        let (up, mut eye) = (up.normalize(), eye);
        if (eye - target).normalize().cross(up).length() < POLE_GAP / 2.0 {
            let top_of_picture =
                start.up.unwrap_or(DVec3::NEG_Z).reject_from(up).normalize_or(up.any_orthonormal_vector());
            eye -= top_of_picture * ((eye - target).dot(up) * POLE_GAP);
        }
        Self { eye, target, up, start, scene_size }
    }

    pub(crate) fn view(&self) -> View {
        let mut view = self.start.with_up(self.up);
        (view.eye, view.target) = (Some(self.eye), Some(self.target));
        view
    }

    /// Turns the eye about the target, as if the model were dragged right and down by these radians.
    pub(crate) fn orbit(&mut self, angles: DVec2) {
        self.eye = self.target + self.turned(self.eye - self.target, angles);
    }

    /// Turns the target about the eye, to the right and down.
    pub(crate) fn look(&mut self, angles: DVec2) {
        self.target = self.eye - self.turned(self.eye - self.target, angles);
    }

    /// Moves so that the target's surroundings follow a drag of these pixels, in a picture of `height`.
    pub(crate) fn pan(&mut self, pixels: DVec2, height: u32) {
        let distance = self.eye.distance(self.target);
        let per_pixel = match self.start.lens {
            Lens::Orthographic { height: extent } => extent / f64::from(height),
            Lens::Perspective { fov } => 2.0 * distance * (fov.to_radians() / 2.0).tan() / f64::from(height),
            Lens::Pinhole { fy, .. } => distance / fy,
            _ => distance / f64::from(height),
        };
        let (right, forward) = self.axes();
        self.shift((right.cross(forward) * pixels.y - right * pixels.x) * per_pixel);
    }

    /// Makes what is at the target this many times as large.
    pub(crate) fn zoom(&mut self, factor: f64) {
        let limited = |length: f64| (length / factor).clamp(self.scene_size / ZOOM_RANGE, self.scene_size * ZOOM_RANGE);
        if let Lens::Orthographic { height } = self.start.lens {
            self.start.lens = Lens::Orthographic { height: limited(height) };
        } else {
            self.eye = self.target - self.axes().1 * limited(self.eye.distance(self.target));
        }
    }

    /// Moves right, up and forward, in distances to the target.
    pub(crate) fn fly(&mut self, way: DVec3) {
        let (right, forward) = self.axes();
        self.shift((right * way.x + self.up * way.y + forward * way.z) * self.eye.distance(self.target));
    }

    fn shift(&mut self, step: DVec3) {
        self.eye += step;
        self.target += step;
    }

    /// Right and forward.
    fn axes(&self) -> (DVec3, DVec3) {
        let forward = (self.target - self.eye).normalize();
        (forward.cross(self.up).normalize(), forward)
    }

    fn turned(&self, backward: DVec3, angles: DVec2) -> DVec3 {
        let from_pole = backward.angle_between(self.up);
        let tilt = (from_pole - angles.y).clamp(POLE_GAP, std::f64::consts::PI - POLE_GAP) - from_pole;
        DQuat::from_axis_angle(self.up, -angles.x) * (DQuat::from_axis_angle(self.axes().0, tilt) * backward)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

    use super::*;

    fn facing_origin(eye: DVec3) -> Rig {
        Rig::new(View::look_at(eye, DVec3::ZERO).with_lens(Lens::Perspective { fov: 90.0 }), DVec3::Y, None, false)
    }

    #[test]
    fn the_model_follows_a_drag() {
        let mut rig = facing_origin(DVec3::Z);
        rig.orbit(DVec2::new(FRAC_PI_2, FRAC_PI_4));
        assert!(rig.eye.abs_diff_eq(DVec3::new(-1.0, 1.0, 0.0).normalize(), 1e-6));

        let mut rig = facing_origin(DVec3::Z);
        rig.pan(DVec2::new(50.0, 25.0), 100);
        assert!(rig.target.abs_diff_eq(DVec3::new(-1.0, 0.5, 0.0), 1e-9));
    }

    #[test]
    fn looking_turns_about_the_eye_and_flying_follows_it() {
        let mut rig = facing_origin(DVec3::Z * 2.0);
        rig.look(DVec2::new(FRAC_PI_2, 0.0));
        rig.fly(DVec3::Z);
        assert!(rig.eye.abs_diff_eq(DVec3::new(2.0, 0.0, 2.0), 1e-6));
    }

    #[test]
    fn no_input_leads_to_a_view_that_cannot_be_drawn() {
        for eye in [DVec3::Z, DVec3::Y, DVec3::NEG_Y] {
            let mut rig = facing_origin(eye);
            for (angle, factor) in [(0.0, 1.0), (9.0, 1e30), (-9.0, 1e-60)] {
                rig.orbit(DVec2::splat(angle));
                rig.zoom(factor);
                rig.fly(DVec3::ONE);
                rig.view().validate().unwrap();
            }
        }
    }
}
