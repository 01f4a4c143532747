//! The curved arcade behind the temple: one bay, repeated.

use std::f32::consts::PI;

use glam::{Affine3, FloatExt, Mat3, Vec3};

use super::palette::HUES;
use super::roof::Slope;
use super::shape::{Shape, ease};
use super::solids::{ROUND, block, lathe, panel, vessel};
use super::{Stage, facing_out, polar, roof};
use crate::error::SceneError;
use crate::model::MaterialId;

/// The radius of the wall with the arches.
pub(super) const RADIUS: f32 = 10.2;
pub(super) const HEIGHT: f32 = 4.1;
pub(super) const BAYS: u32 = 15;

const BAY_WIDTH: f32 = 2.6;
const BAY_ANGLE: f32 = BAY_WIDTH / RADIUS;
const DEPTH: f32 = 2.4;
const WALL: f32 = 0.5;
const ARCH_RADIUS: f32 = 1.0;
/// The height at which the arches begin.
const SPRING: f32 = 2.35;

/// The angle of the middle of a bay; halves give the piers between them.
pub(super) fn bay_angle(bay: f32) -> f32 {
    PI + (bay - (BAYS - 1) as f32 / 2.0) * BAY_ANGLE
}

pub(super) fn build(stage: &mut Stage) -> Result<(), SceneError> {
    let palette = stage.palette;
    let turned = |bay: f32| Affine3::from_rotation_y(bay_angle(bay) - PI);
    let bent = |(shape, material): (Shape, MaterialId)| (bend(shape), material);
    let bay = [
        (arch_wall(), palette.masonry),
        (trim(), palette.marble),
        (back_wall(), palette.plaster),
        (grille(), palette.lattice),
    ];
    stage.place("bay", bay.map(bent), (0..BAYS).map(|bay| turned(bay as f32)))?;
    let piers = (0..=BAYS).map(|pier| turned(pier as f32 - 0.5));
    stage.place("pier", pier(palette.masonry, palette.marble).map(bent), piers)?;
    let ends = [-0.5, BAYS as f32 - 0.5];
    stage.place("end wall", [(bend(end_wall()), palette.masonry)], ends.map(turned))?;

    let angles = bay_angle(ends[0]) - 0.04..bay_angle(ends[1]) + 0.04;
    let ridge = [RADIUS + DEPTH - 0.2, HEIGHT + 1.3];
    let slope = |eave| Slope { eave, ridge, angles: angles.clone(), lanes: BAYS * 6 };
    roof::build(stage, &[slope([RADIUS - 0.4, HEIGHT + 0.05]), slope([RADIUS + DEPTH + 0.6, HEIGHT + 0.9])])?;
    lanterns(stage)
}

/// Curves a part that was drawn straight, with its face on the plane z = 0, into its place at the middle of the arcade.
fn bend(shape: Shape) -> Shape {
    shape.map(|vertex| {
        let Vec3 { x, y, z } = vertex.position;
        vertex.position = polar(PI - x / RADIUS, RADIUS - z, y);
        vertex.normal = Mat3::from_rotation_y(-x / RADIUS) * vertex.normal;
        vertex.sky *=
            (0.3 + 0.7 * ease(-0.8, 0.0, z) + 0.7 * ease(-DEPTH, -DEPTH - 0.1, z)) * (0.6 + 0.4 * ease(0.0, 1.5, y));
    })
}

/// A point on a half circle over the opening, from left to right.
fn on_arch(along: f32, radius: f32, z: f32) -> Vec3 {
    Vec3::new(-radius * (along * PI).cos(), SPRING + radius * (along * PI).sin(), z)
}

/// The wall above an arch: its front, its back and the underside.
fn arch_wall() -> Shape {
    let face = |u: f32, v: f32, z: f32| {
        let low = on_arch(u, ARCH_RADIUS, z);
        low.with_y(low.y.lerp(HEIGHT + 0.2, v))
    };
    Shape::grid(16, 1, |u, v| face(u, v, 0.0))
        .and(Shape::grid(16, 1, |u, v| face(1.0 - u, v, -WALL)))
        .projected(1.7)
        .and(Shape::grid(16, 1, |u, v| on_arch(u, ARCH_RADIUS, WALL * (v - 1.0))))
}

/// The wedges around an arch, and the cornice above it.
fn trim() -> Shape {
    const WEDGES: u32 = 11;
    let wedge = |number: u32| {
        let size = if number == WEDGES / 2 { Vec3::new(0.3, 0.42, 0.22) } else { Vec3::new(0.28, 0.26, 0.12) };
        let along = (number as f32 + 0.5) / WEDGES as f32;
        let place = Affine3::from_translation(on_arch(along, ARCH_RADIUS - 0.025, 0.0));
        let flared = block(size).map(|vertex| vertex.position.x *= 0.96 + vertex.position.y);
        flared.transformed(place * Affine3::from_rotation_z((0.5 - along) * PI))
    };
    let cornice = |height, size: Vec3| block(size.with_x(BAY_WIDTH)).moved(Vec3::new(0.0, height, -0.1));
    Shape::from_iter((0..WEDGES).map(wedge))
        .and(cornice(HEIGHT - 0.26, Vec3::new(0.0, 0.1, 0.46)))
        .and(cornice(HEIGHT - 0.16, Vec3::new(0.0, 0.16, 0.66)))
        .projected(2.0)
}

/// The pier between two arches, with its mouldings.
fn pier(masonry: MaterialId, marble: MaterialId) -> [(Shape, MaterialId); 2] {
    let width = BAY_WIDTH - 2.0 * ARCH_RADIUS;
    let slab = |from: f32, height, grown| {
        block(Vec3::new(width + grown, height, WALL + grown)).moved(Vec3::new(0.0, from, -WALL / 2.0))
    };
    let mouldings = slab(0.0, 0.3, 0.14).and(slab(SPRING - 0.2, 0.08, 0.08)).and(slab(SPRING - 0.12, 0.12, 0.18));
    [(slab(0.0, HEIGHT + 0.2, 0.0).projected(1.7), masonry), (mouldings.projected(2.0), marble)]
}

/// The lower left corner of the window in the back wall, and its size.
const WINDOW: [Vec3; 2] = [Vec3::new(-0.45, 1.0, -DEPTH + 0.1), Vec3::new(0.9, 1.5, 0.0)];

fn back_wall() -> Shape {
    let [corner, size] = WINDOW;
    let part = |x: f32, from: f32, width, to: f32| {
        block(Vec3::new(width, to - from, 0.3)).moved(Vec3::new(x, from, -DEPTH + 0.05))
    };
    let (side, top) = ((BAY_WIDTH - size.x) / 2.0, HEIGHT + 1.1);
    let beside = [-0.5, 0.5].map(|sign| part(sign * (size.x + side), 0.0, side, top));
    Shape::from_iter(beside)
        .and(part(0.0, 0.0, size.x, corner.y))
        .and(part(0.0, corner.y + size.y, size.x, top))
        .projected(5.2)
}

fn grille() -> Shape {
    let [corner, size] = WINDOW;
    panel(corner, Vec3::X * size.x, Vec3::Y * size.y).projected(0.36)
}

/// Closes an end of the arcade, up to the slope of the roof.
fn end_wall() -> Shape {
    let wall = block(Vec3::new(0.5, 1.0, DEPTH - WALL + 0.14)).moved(Vec3::Z * -(DEPTH + WALL + 0.14) / 2.0);
    wall.map(|vertex| vertex.position.y *= HEIGHT + 0.15 - vertex.position.z * 0.36).projected(1.7)
}

fn lanterns(stage: &mut Stage) -> Result<(), SceneError> {
    let palette = stage.palette;
    let (radius, height) = (RADIUS + 0.25, 2.55);
    let globe = vessel(&[[0.07, -0.2], [0.17, -0.12], [0.2, 0.02], [0.15, 0.15], [0.08, 0.2]]);
    let cap = [[0.13, 0.17], [0.1, 0.25], [0.015, 0.3], [0.015, SPRING + ARCH_RADIUS - height]];
    let fittings = lathe(&cap, ROUND, 1.0).and(lathe(&[[0.0, -0.3], [0.09, -0.19]], ROUND, 1.0));
    for (first, hue) in HUES.into_iter().enumerate() {
        let angles = (first as u32..BAYS).step_by(HUES.len()).map(|bay| bay_angle(bay as f32));
        let parts = [(globe.clone(), palette.lanterns[first]), (fittings.clone(), palette.iron)];
        stage.place("lantern", parts, angles.clone().map(|angle| facing_out(angle, radius, height)))?;
        // The light hangs further in than its lantern, so that it washes the back wall more than the arch.
        angles
            .into_iter()
            .try_for_each(|angle| stage.glow(polar(angle, radius + 0.55, height - 0.2), hue, 17.0, 3.8))?;
    }
    Ok(())
}
