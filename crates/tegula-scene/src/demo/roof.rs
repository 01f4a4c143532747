//! Roman roofs: flat tiles (tegulae) in lanes, with half-round ones (imbrices) over the joints.

use std::f32::consts::PI;
use std::ops::Range;

use glam::{Affine3, FloatExt, Mat3, Vec2, Vec3};

use super::noise::random;
use super::shape::Shape;
use super::solids::{lathe, panel};
use super::{Stage, polar};
use crate::error::SceneError;

/// The length of a tile that shows, in metres.
const COURSE: f32 = 0.46;

/// A roof that is part of a cone about the Y axis.
pub(super) struct Slope {
    /// The radius and height of the lower edge.
    pub eave: [f32; 2],
    /// The radius and height of the upper edge.
    pub ridge: [f32; 2],
    pub angles: Range<f32>,
    pub lanes: u32,
}

pub(super) fn build(stage: &mut Stage, slopes: &[Slope]) -> Result<(), SceneError> {
    let clays = stage.palette.terracotta;
    let tiles = Vec::from_iter(slopes.iter().flat_map(Slope::tiles));
    for (firing, clay) in clays.into_iter().enumerate() {
        let of_this_firing = |number: &usize| (random(*number as u32, 7) * clays.len() as f32) as usize == firing;
        stage.place(
            "roof tile",
            [(tile(), clay)],
            (0..tiles.len()).filter(of_this_firing).map(|number| tiles[number]),
        )?;
    }
    stage.place("roof deck", [(slopes.iter().map(Slope::deck).collect(), clays[0])], [Affine3::IDENTITY])
}

impl Slope {
    fn tiles(&self) -> impl Iterator<Item = Affine3> {
        let (eave, ridge) = (Vec2::from(self.eave), Vec2::from(self.ridge));
        let courses = (eave.distance(ridge) / COURSE).round() as u32;
        let fall = (eave - ridge) / courses as f32;
        let lane_angle = (self.angles.end - self.angles.start) / self.lanes as f32;
        (0..self.lanes * courses).map(move |number| {
            let angle = self.angles.start + ((number / courses) as f32 + 0.5) * lane_angle;
            let top = ridge + fall * (number % courses) as f32;
            let width = (top.x + fall.x * 0.5) * lane_angle;
            let down = polar(angle, fall.x, fall.y);
            let across = Vec3::Y.cross(down).normalize();
            let axes = Mat3::from_cols(across * width, down.cross(across).normalize() * width.min(COURSE), down);
            Affine3::from_mat3_translation(axes, polar(angle, top.x, top.y))
        })
    }

    /// The boards under the tiles, which show from below and close the gaps.
    fn deck(&self) -> Shape {
        let [outer, inner] =
            if self.eave[0] > self.ridge[0] { [self.eave, self.ridge] } else { [self.ridge, self.eave] };
        let below = |[radius, height]: [f32; 2]| [radius, height - 0.07];
        lathe(&[below(outer), outer, inner, below(inner), below(outer)], self.angles.clone(), 1.0).sheltered(|_| 0.3)
    }
}

/// One of each kind of tile, a unit wide and long. It falls along +Z, and its lower end rides on the next.
fn tile() -> Shape {
    const LIFT: f32 = 0.1;
    const LENGTH: f32 = 1.08;
    let tegula = Shape::grid(2, 1, |u, v| Vec3::new(u - 0.5, 0.02 + LIFT * (1.0 - v), LENGTH * (1.0 - v)));
    let lip = panel(Vec3::new(-0.5, 0.0, LENGTH), Vec3::X, Vec3::Y * (0.02 + LIFT));
    let arch = |u: f32, radius: f32, along: f32| {
        Vec3::new(-radius * (u * PI).cos(), radius * (u * PI).sin() + LIFT * along, LENGTH * along)
    };
    let imbrex = Shape::grid(6, 1, |u, v| arch(u, 0.24.lerp(0.19, v), 1.0 - v));
    let mouth = Shape::grid(6, 1, |u, v| arch(u, 0.24 * v, 1.0)).map(|vertex| vertex.tint *= 0.45);
    // Dirt gathers, and the sky is hidden, beside the imbrices and under the tile above.
    let channel = tegula.and(lip).sheltered(|point| 0.8 - point.x.abs()).map(|vertex| vertex.tint *= 0.7);
    channel.and(imbrex.and(mouth)).map(|vertex| vertex.tint *= 0.7 + 0.3 * vertex.position.z / LENGTH)
}
