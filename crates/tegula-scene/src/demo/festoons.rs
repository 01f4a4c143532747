//! Strings of bulbs from the temple to the arcade.

use glam::{Affine3, Vec3};

use super::palette::HUES;
use super::shape::Shape;
use super::solids::{ball, tube};
use super::{Stage, arcade, polar, temple};
use crate::error::SceneError;

/// The piers that a string runs to.
const PIERS: [u32; 6] = [0, 2, 5, 10, 13, 15];
const BULBS: usize = 10;
const SAG: f32 = 0.75;

pub(super) fn build(stage: &mut Stage) -> Result<(), SceneError> {
    let [inner_radius, inner_height] = temple::CORNICE;
    // One string, along +Z.
    let (from, to) = (polar(0.0, inner_radius, inner_height), polar(0.0, arcade::RADIUS, arcade::HEIGHT - 0.3));
    let path = |along: f32| from.lerp(to, along) - Vec3::Y * SAG * 4.0 * along * (1.0 - along);
    let bulbs = Vec::from_iter(
        (0..BULBS).map(|bulb| (path((bulb as f32 + 0.5) / BULBS as f32) - Vec3::Y * 0.08, HUES[bulb % HUES.len()])),
    );
    let glass =
        bulbs.iter().map(|&(centre, hue)| ball(0.075, 10).moved(centre).map(|v| v.tint = hue.lerp(Vec3::ONE, 0.15)));
    let parts = [(tube(0.012, 20, path), stage.palette.iron), (Shape::from_iter(glass), stage.palette.bulb)];

    let strings = PIERS.map(|pier| Affine3::from_rotation_y(arcade::bay_angle(pier as f32 - 0.5)));
    stage.place("festoon", parts, strings)?;
    for string in strings {
        for &(centre, hue) in &bulbs {
            stage.glow(string.transform_point3(centre), hue, 0.5, 1.8)?;
        }
    }
    Ok(())
}
