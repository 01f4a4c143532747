//! Cypresses and potted shrubs, made of cut-out sprigs.

use std::f32::consts::{PI, TAU};

use glam::{Affine3, Vec2, Vec3};

use super::noise::random;
use super::shape::Shape;
use super::solids::{ROUND, lathe, panel, vessel};
use super::{Stage, arcade, facing_out, polar};
use crate::error::SceneError;

pub(super) fn build(stage: &mut Stage) -> Result<(), SceneError> {
    let palette = stage.palette;
    let flame = |angle, up: f32| polar(angle, 0.62 * (up.powf(0.6) * PI).sin().max(0.0).powf(0.7), 0.5 + 7.0 * up);
    let trunk = lathe(&[[0.16, 0.0], [0.1, 1.0]], ROUND, 1.0);
    let cypress =
        [(crown(flame, 700, 0.6, Vec3::new(0.3, 0.42, 0.36)), palette.foliage), (trunk, palette.terracotta[0])];
    let bays = [-1.1, 0.6, 2.4, 3.1, 5.2, 8.8, 10.9, 11.6, 13.4, 15.1];
    let trees = bays.into_iter().zip(0..).map(|(bay, number)| {
        let size = Affine3::from_scale(Vec3::new(1.0, 0.95 + 0.3 * random(number, 3), 1.0));
        facing_out(arcade::bay_angle(bay), 13.9, 0.0) * size
    });
    stage.place("cypress", cypress, trees)?;

    let round = |angle, up: f32| polar(angle, 0.42 * (up * PI).sin(), 1.12 - 0.42 * (up * PI).cos());
    let pot = vessel(&[[0.22, 0.0], [0.17, 0.08], [0.3, 0.3], [0.35, 0.52], [0.3, 0.64], [0.38, 0.72], [0.0, 0.7]]);
    let shrub = [(crown(round, 130, 0.42, Vec3::splat(0.9)), palette.foliage), (pot, palette.terracotta[1])];
    let by_piers =
        (0..=arcade::BAYS).map(|pier| facing_out(arcade::bay_angle(pier as f32 - 0.5), arcade::RADIUS - 0.7, 0.0));
    stage.place("shrub", shrub, by_piers.chain([-0.25, 0.25].map(|angle| facing_out(angle, 6.95, 0.0))))
}

/// Sprigs that grow out of a surface, which is given by an angle and by a share of the way up.
fn crown(surface: impl Fn(f32, f32) -> Vec3, sprigs: u32, sprig_size: f32, tint: Vec3) -> Shape {
    /// Turning by the golden angle spreads any number of sprigs evenly.
    const TURN: f32 = 2.399_963;
    let sprig = |number: u32| {
        let (angle, up) = (number as f32 * TURN, (number as f32 + 0.5) / sprigs as f32);
        let scatter = Vec3::from([0, 1, 2].map(|axis| random(number, 10 + axis) - 0.5));
        let outward = polar(angle, 1.0, up * 1.2 - 0.3).normalize();
        let growth = (outward * 0.45 + Vec3::Y + scatter * 0.7).normalize();
        let right = growth.cross(polar(angle, 1.0, 0.0) + scatter * 0.8).normalize();
        let corner = surface(angle, up) - (right * 0.5 + growth * 0.35) * sprig_size;
        let shade = 0.6 + 0.7 * random(number, 13);
        // Normals of the whole crown, not of the sprig, shade it as one soft mass.
        panel(corner, right * sprig_size, growth * sprig_size).map(|vertex| {
            vertex.normal = (outward + scatter * 0.6).normalize();
            vertex.tint = (tint * shade * (1.0 - 0.5 * vertex.uv.y)).min(Vec3::ONE);
        })
    };
    // A dark core, coloured by one solid texel of the sprig, keeps the crown from being seen through.
    let core = Shape::grid(8, 10, |u, v| surface(u * TAU, v) * Vec3::new(0.8, 1.0, 0.8)).map(|vertex| {
        (vertex.uv, vertex.tint) = (Vec2::new(0.5, 0.22), tint * 0.2);
    });
    Shape::from_iter((0..sprigs).map(sprig)).and(core)
}
