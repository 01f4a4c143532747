//! The ground: a round paved terrace, with a pool around the temple.

use std::f32::consts::TAU;

use glam::{Affine3, Vec3};

use super::palette::{AZURE, TEAL};
use super::shape::ease;
use super::solids::{ROUND, block, lathe};
use super::{Stage, arcade, polar};
use crate::error::SceneError;

const RADIUS: f32 = 14.6;
const POOL_RADIUS: f32 = 6.0;
const POOL_LIGHTS: u32 = 12;

pub(super) fn build(stage: &mut Stage) -> Result<(), SceneError> {
    let palette = stage.palette;
    // Each band of paving has its own number of stones around, so that they keep their size.
    let bands = Vec::from_iter((0..=8).map(|band| [RADIUS - 0.4 - band as f32, 0.0]));
    let paving = lathe(&bands, ROUND, 2.0).sheltered(|point| {
        let radius = point.with_y(0.0).length();
        let under_arcade = ease(arcade::RADIUS - 1.5, arcade::RADIUS + 1.0, radius) * ease(5.5, 2.5, point.z);
        (1.0 - 0.75 * under_arcade) * (0.6 + 0.4 * ease(POOL_RADIUS, POOL_RADIUS + 1.5, radius))
    });
    let edge =
        [[0.0, -0.9], [RADIUS + 0.5, -0.9], [RADIUS + 0.5, -0.3], [RADIUS, -0.3], [RADIUS, 0.0], [RADIUS - 0.4, 0.0]];
    let kerb = [[0.38, 0.0], [0.38, 0.3], [0.34, 0.34], [0.0, 0.34], [0.0, -0.4]];
    let parts = [
        (paving, palette.paving),
        (lathe(&edge, ROUND, 2.4), palette.masonry),
        (lathe(&kerb.map(|[out, height]| [POOL_RADIUS + out, height]), ROUND, 2.0), palette.marble),
        (lathe(&[[POOL_RADIUS, -0.4], [3.5, -0.4]], ROUND, 1.0).projected(1.3), palette.mosaic),
        (lathe(&[[POOL_RADIUS, 0.16], [3.5, 0.16]], ROUND, 1.0).projected(2.6), palette.water),
    ];
    stage.place("terrace", parts, [Affine3::IDENTITY])?;

    let slabs = [(4.95, 0.36), (5.6, 0.36), (6.62, 0.17)];
    let slab = |(z, top): (f32, f32)| Affine3::from_translation(Vec3::new(0.0, top - 0.8, z));
    stage.place(
        "stepping stone",
        [(block(Vec3::new(1.7, 0.8, 0.5)).projected(2.0), palette.marble)],
        slabs.map(slab),
    )?;

    for light in 0..POOL_LIGHTS {
        let position = polar((light as f32 + 0.5) / POOL_LIGHTS as f32 * TAU, 5.2, 0.1);
        stage.glow(position, [TEAL, AZURE][light as usize % 2], 2.6, 2.2)?;
    }
    Ok(())
}
