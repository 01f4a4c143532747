//! Surfaces that are made from formulas, moved and joined, and then become primitives.

use glam::{Affine3, Vec2, Vec3};

use crate::error::SceneError;
use crate::geometry::Primitive;
use crate::model::{MaterialId, UvSet};

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    /// The share of the sky that the point sees. It becomes the second UV set, which reads an occlusion ramp.
    pub sky: f32,
    /// Multiplies the base colour.
    pub tint: Vec3,
}

#[derive(Clone, Default)]
pub(super) struct Shape {
    vertices: Vec<Vertex>,
    indices: Vec<u32>,
}

impl Shape {
    /// A smooth surface over the unit square. Seen from its front, `u` runs right and `v` up.
    pub(super) fn grid(columns: u32, rows: u32, point: impl Fn(f32, f32) -> Vec3) -> Self {
        /// Normals come from differences this far apart, taken just inside the square so that poles have one too.
        const STEP: f32 = 2e-3;
        let mut shape = Self::default();
        for row in 0..=rows {
            for column in 0..=columns {
                let (u, v) = (column as f32 / columns as f32, row as f32 / rows as f32);
                let (s, t) = (u.clamp(STEP, 1.0 - STEP), v.clamp(STEP, 1.0 - STEP));
                let (right, up) = (point(s + STEP, t) - point(s - STEP, t), point(s, t + STEP) - point(s, t - STEP));
                let (normal, uv) = (right.cross(up).normalize_or(Vec3::Y), Vec2::new(u, 1.0 - v));
                shape.vertices.push(Vertex { position: point(u, v), normal, uv, sky: 1.0, tint: Vec3::ONE });
            }
        }
        for low in (0..rows).flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column)) {
            let high = low + columns + 1;
            shape.indices.extend([low, low + 1, high + 1, low, high + 1, high]);
        }
        shape
    }

    /// Both shapes in one.
    pub(super) fn and(mut self, other: Self) -> Self {
        let first = self.vertices.len() as u32;
        self.indices.extend(other.indices.iter().map(|index| first + index));
        self.vertices.extend(other.vertices);
        self
    }

    pub(super) fn map(mut self, change: impl Fn(&mut Vertex)) -> Self {
        self.vertices.iter_mut().for_each(change);
        self
    }

    /// Applies a transform that does not mirror.
    pub(super) fn transformed(self, new_from_old: Affine3) -> Self {
        let normal_matrix = new_from_old.matrix3.inverse().transpose();
        self.map(|vertex| {
            vertex.position = new_from_old.transform_point3(vertex.position);
            vertex.normal = (normal_matrix * vertex.normal).normalize();
        })
    }

    pub(super) fn moved(self, offset: Vec3) -> Self {
        self.map(|vertex| vertex.position += offset)
    }

    /// Projects texture coordinates along the axis nearest to each normal, with one repeat in `size` metres.
    pub(super) fn projected(self, size: f32) -> Self {
        self.map(|vertex| {
            let Vec3 { x, y, z } = vertex.position / size;
            vertex.uv = [Vec2::new(z, -y), Vec2::new(x, z), Vec2::new(x, -y)][vertex.normal.abs().max_position()];
        })
    }

    /// Scales how much sky each point sees, by its position.
    pub(super) fn sheltered(self, sky: impl Fn(Vec3) -> f32) -> Self {
        self.map(|vertex| vertex.sky *= sky(vertex.position))
    }

    pub(super) fn finish(self, material: MaterialId) -> Result<Primitive, SceneError> {
        let vertices = || self.vertices.iter();
        // The ground hides half of the sky from a wall, and all but its own glow from a ceiling.
        let sky = |vertex: &Vertex| [vertex.sky * (0.7 + 0.3 * vertex.normal.y), 0.5];
        let mut builder = Primitive::builder(Vec::from_iter(vertices().map(|vertex| vertex.position.to_array())))
            .normals(Vec::from_iter(vertices().map(|vertex| vertex.normal.to_array())))
            .uvs(UvSet::First, Vec::from_iter(vertices().map(|vertex| vertex.uv.to_array())))
            .uvs(UvSet::Second, Vec::from_iter(vertices().map(sky)));
        if vertices().any(|vertex| vertex.tint != Vec3::ONE) {
            builder = builder.colors(Vec::from_iter(vertices().map(|vertex| vertex.tint.extend(1.0).to_array())));
        }
        builder.indices(self.indices).material(material).build()
    }
}

impl FromIterator<Shape> for Shape {
    fn from_iter<I: IntoIterator<Item = Shape>>(shapes: I) -> Self {
        shapes.into_iter().fold(Self::default(), Self::and)
    }
}

/// Eases from 0 at `start` to 1 at `end`, which may be the lower.
pub(super) fn ease(start: f32, end: f32, value: f32) -> f32 {
    let t = ((value - start) / (end - start)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
