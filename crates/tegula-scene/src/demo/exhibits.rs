//! What stands in the foreground: spheres of different materials, and crossing panes of glass.

use std::f32::consts::PI;

use glam::{Affine3, Vec2, Vec3};

use super::palette::HUES;
use super::shape::Shape;
use super::solids::{ROUND, ball, block, lathe, ring};
use super::{Stage, facing_out, polar};
use crate::error::SceneError;
use crate::model::{Light, Material};

pub(super) fn build(stage: &mut Stage) -> Result<(), SceneError> {
    spheres(stage)?;
    glass(stage, polar(-1.04, 7.7, 0.0), [1, 0, 2])?;
    glass(stage, polar(1.12, 7.7, 0.0), [4, 1, 2])
}

fn spheres(stage: &mut Stage) -> Result<(), SceneError> {
    let palette = stage.palette;
    let mut add = |name: &str, material| stage.scene.add_material(Material { name: Some(name.into()), ..material });
    let exhibits = [
        (-0.6, add("red lacquer", Material::dielectric(Vec3::new(0.55, 0.012, 0.015), 0.1))?),
        (-0.4, add("silver", Material::metal(Vec3::new(0.95, 0.94, 0.92), 0.06))?),
        (0.4, palette.gold),
        (0.58, add("jade", Material::dielectric(Vec3::new(0.02, 0.26, 0.14), 0.4))?),
        (0.77, palette.hammered_copper),
    ];
    let radius = 8.3;
    let pedestal = [[0.38, 0.0], [0.38, 0.08], [0.3, 0.14], [0.27, 0.4], [0.36, 0.46], [0.36, 0.52], [0.0, 0.52]];
    let places = exhibits.map(|(angle, _)| facing_out(angle, radius, 0.0));
    stage.place("pedestal", [(lathe(&pedestal, ROUND, 1.0), palette.marble)], places)?;
    for (angle, material) in exhibits {
        let sphere = ball(0.42, 40).map(|vertex| vertex.uv *= Vec2::new(4.0, 2.0));
        stage.place("sphere", [(sphere, material)], [facing_out(angle, radius, 0.92)])?;
        let above = polar(angle, radius + 0.9, 4.2);
        let spot = Light::spot(above.as_dvec3(), polar(angle, radius, 0.0) - above, 0.1, 0.24);
        stage
            .scene
            .add_light(spot.with_color(Vec3::new(1.0, 0.85, 0.65)).with_intensity(42.0).with_range(8.0), None)?;
    }
    Ok(())
}

/// Three round panes that pass through one another, so that no order of drawing them is right.
fn glass(stage: &mut Stage, foot: Vec3, hues: [usize; 3]) -> Result<(), SceneError> {
    const RADIUS: f32 = 0.85;
    let palette = stage.palette;
    let mut parts = vec![(block(Vec3::new(0.7, 0.36, 0.7)).projected(1.0), palette.marble)];
    let mut frames = Shape::default();
    for (number, hue) in hues.into_iter().enumerate() {
        let turn = (number as f32 - 1.0) * 0.62;
        let centre = Vec3::Y * (0.36 + RADIUS + 0.42 * number as f32);
        let upright =
            Affine3::from_translation(centre) * Affine3::from_rotation_y(turn) * Affine3::from_rotation_x(PI / 2.0);
        parts.push((lathe(&[[RADIUS, 0.0], [0.0, 0.0]], ROUND, 1.0).transformed(upright), palette.panes[hue]));
        frames = frames.and(ring(RADIUS, 0.018, 40).transformed(upright));
        stage.glow(foot + polar(turn * 3.0, 0.95, 0.55), HUES[hue], 2.6, 2.6)?;
    }
    parts.push((frames, palette.gold));
    stage.place("glass", parts, [Affine3::from_translation(foot)])
}
