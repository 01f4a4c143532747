//! Several views from one: a circle around the target, and a pair of eyes.

use std::f64::consts::TAU;

use glam::DQuat;
use tegula_scene::Scene;

use super::{Axes, View, framing};
use crate::error::{Result, require};

/// An orbit is fitted from at most this many sides. Between them a model can be 3% wider, which the margin holds.
const MOST_FITTED_SIDES: u32 = 12;

impl View {
    /// `count` views at even steps around the target, about the up direction. The first has this one's eye. Without
    /// one they start at its azimuth and elevation, at the distance from which all see the whole scene at `size`.
    pub fn orbit(&self, scene: &Scene, size: [u32; 2], count: u32) -> Result<Vec<Self>> {
        self.validate()?;
        require(count > 0, "the number of views in an orbit", "at least 1")?;
        let (start, axis) = (self.widened(size), self.pole(scene));
        let turn = |step: u32, steps: u32| DQuat::from_axis_angle(axis, TAU * f64::from(step) / f64::from(steps));
        let (eye, target) = if self.eye.is_some() {
            framing::frame(&start, scene, size)?
        } else {
            let sides = count.min(MOST_FITTED_SIDES);
            framing::frame_from_all(&start, scene, size, (0..sides).map(|side| turn(side, sides)))?
        };
        // From straight above, only the picture turns.
        let up = Axes::new(target - eye, self.up_along(target - eye, scene))?.up;
        let view = |turn: DQuat| Self {
            eye: Some(target + turn * (eye - target)),
            target: Some(target),
            up: Some(turn * up),
            ..start
        };
        Ok((0..count).map(|step| view(turn(step, count))).collect())
    }

    /// The left and the right eye's view, `distance` apart and parallel, with this one between them.
    pub fn stereo(&self, scene: &Scene, size: [u32; 2], distance: f64) -> Result<[Self; 2]> {
        let middle = self.framed(scene, size)?;
        require(distance > 0.0 && distance.is_finite(), "the distance between the eyes", "above 0")?;
        let (eye, target) = (middle.eye.unwrap_or_default(), middle.target.unwrap_or_default());
        let half = Axes::new(target - eye, middle.up)?.right * (distance / 2.0);
        Ok([-half, half].map(|step| Self { eye: Some(eye + step), target: Some(target + step), ..middle }))
    }
}
