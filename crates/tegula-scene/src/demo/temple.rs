//! The round temple, and the armillary sphere in it.

use std::f32::consts::{PI, TAU};

use glam::{Affine3, Vec2, Vec3};

use super::palette::AMBER;
use super::roof::Slope;
use super::shape::{Shape, ease};
use super::solids::{ROUND, ball, block, lathe, ring, vessel};
use super::{Stage, facing_out, polar, roof};
use crate::error::SceneError;
use crate::model::MaterialId;

const COLUMNS: u32 = 10;
const COLUMN_CIRCLE: f32 = 2.75;
const COLUMN_HEIGHT: f32 = 3.7;
const FLOOR: f32 = 0.9;
const BEAM: f32 = FLOOR + COLUMN_HEIGHT;

/// The radius and height of the cornice, from which the festoons hang.
pub(super) const CORNICE: [f32; 2] = [3.4, BEAM + 0.72];

pub(super) fn build(stage: &mut Stage) -> Result<(), SceneError> {
    let palette = stage.palette;
    let steps = (0..4).flat_map(|step| {
        let (radius, top) = (4.5 - 0.38 * step as f32, FLOOR - 0.18 * (3 - step) as f32);
        [[radius, if step == 0 { -0.4 } else { top - 0.18 }], [radius, top - 0.03], [radius - 0.03, top]]
    });
    let steps = lathe(&Vec::from_iter(steps.chain([[2.2, FLOOR]])), ROUND, 2.5);
    let beam = [[2.45, 0.9], [2.45, 0.0], [3.05, 0.0], [3.05, 0.13], [3.09, 0.13], [3.09, 0.26], [3.02, 0.26]];
    let cornice = [[3.02, 0.56], [3.12, 0.56], [3.12, 0.68], [3.4, 0.72], [3.46, 0.86], [3.0, 0.9]];
    let on_columns = |outline: &[[f32; 2]]| lathe(outline, ROUND, 1.0).moved(Vec3::Y * BEAM);
    let parts = [
        (steps.sheltered(|point| 0.4 + 0.6 * ease(2.2, 4.2, point.with_y(0.0).length())), palette.marble),
        (lathe(&[[2.2, FLOOR], [0.0, FLOOR]], ROUND, 1.0).projected(1.0).sheltered(|_| 0.4), palette.mosaic),
        (on_columns(&beam).and(on_columns(&cornice)).sheltered(|_| 0.75), palette.marble),
        (on_columns(&[[3.02, 0.26], [3.02, 0.56]]), palette.glaze),
        (finial().moved(Vec3::Y * (BEAM + 2.3)), palette.gold),
    ];
    stage.place("temple", parts, [Affine3::IDENTITY])?;

    let around = |count: u32, radius, height| {
        (0..count).map(move |i| facing_out((i as f32 + 0.5) / count as f32 * TAU, radius, height))
    };
    stage.place("column", column(stage), around(COLUMNS, COLUMN_CIRCLE, FLOOR))?;
    stage.place("boss", [(ball(0.085, 10), palette.gold)], around(40, 3.01, BEAM + 0.41))?;
    stage.place("dentil", [(block(Vec3::new(0.12, 0.12, 0.2)), palette.marble)], around(80, 3.18, BEAM + 0.57))?;
    roof::build(stage, &[Slope { eave: [3.58, BEAM + 0.86], ridge: [0.25, BEAM + 2.35], angles: ROUND, lanes: 44 }])?;
    armillary(stage)
}

fn column(stage: &Stage) -> [(Shape, MaterialId); 2] {
    const FLUTES: u32 = 16;
    let (foot, neck) = (0.28, COLUMN_HEIGHT - 0.42);
    // The shaft narrows along a curve, and each flute is a surface of its own so that the edges stay sharp.
    let flute = |flute: u32| {
        Shape::grid(3, 4, move |u, v| {
            let radius = (0.25 - 0.045 * v * v) * (1.0 - 0.09 * (u * PI).sin());
            polar((flute as f32 + u) / FLUTES as f32 * TAU, radius, foot + (neck - foot) * v)
        })
    };
    let stone = Shape::from_iter((0..FLUTES).map(flute))
        .and(block(Vec3::new(0.72, 0.12, 0.72)))
        .and(ring(0.27, 0.07, 24).moved(Vec3::Y * 0.17))
        .and(ring(0.24, 0.045, 24).moved(Vec3::Y * foot))
        .and(block(Vec3::new(0.68, 0.1, 0.68)).moved(Vec3::Y * (COLUMN_HEIGHT - 0.1)))
        .map(|vertex| vertex.uv = Vec2::new(vertex.position.x + vertex.position.z, vertex.position.y * 0.35))
        .map(|vertex| vertex.sky = 0.65 + 0.35 * vertex.normal.z);
    let capital = vessel(&[[0.2, -0.02], [0.24, 0.02], [0.21, 0.07], [0.23, 0.17], [0.32, 0.27], [0.3, 0.33]]);
    [(stone, stage.palette.marble), (capital.moved(Vec3::Y * neck), stage.palette.gold)]
}

fn finial() -> Shape {
    vessel(&[[0.42, -0.06], [0.3, 0.1], [0.1, 0.22], [0.09, 0.3], [0.21, 0.45], [0.16, 0.64], [0.04, 0.8], [0.0, 1.0]])
}

fn armillary(stage: &mut Stage) -> Result<(), SceneError> {
    let palette = stage.palette;
    let centre = Vec3::Y * (FLOOR + 1.95);
    let hoop = |(radius, tilt, turn): (f32, f32, f32)| {
        ring(radius, 0.035, 48).transformed(Affine3::from_rotation_y(turn) * Affine3::from_rotation_x(tilt))
    };
    let hoops = [(1.0, PI / 2.0, 0.5), (1.0, 0.12, 0.0), (0.9, 1.1, -0.9), (0.8, 0.6, 1.2), (0.68, 2.2, 0.2)].map(hoop);
    let stand = vessel(&[[0.6, 0.0], [0.55, 0.12], [0.26, 0.26], [0.2, 0.55], [0.34, 0.78], [0.3, 0.88], [0.0, 0.94]]);
    let parts = [
        (stand.moved(Vec3::Y * FLOOR), palette.glaze),
        (Shape::from_iter(hoops).moved(centre), palette.gold),
        (ball(0.3, 24).moved(centre), palette.lanterns[0]),
    ];
    stage.place("armillary sphere", parts, [Affine3::IDENTITY])?;
    stage.glow(centre, AMBER, 22.0, 6.0)
}
