//! The words of a vertex in the attribute stream. `shaders/scene/geometry.wgsl` reads them.

use glam::{Vec2, Vec3, Vec3Swizzles};
use tegula_scene::{Primitive, UvSet};

/// Which attributes a primitive's vertices have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// A first set that is missing is filled with zeros if there is a second one.
    pub uv_sets: u32,
    pub has_tangents: bool,
    pub has_colors: bool,
}

impl Layout {
    pub(super) fn of(primitive: &Primitive) -> Self {
        let has = |set| primitive.uvs(set).is_some();
        let uv_sets = if has(UvSet::Second) { 2 } else { u32::from(has(UvSet::First)) };
        let has_tangents = uv_sets > 0 && primitive.tangents().is_some();
        Self { uv_sets, has_tangents, has_colors: primitive.colors().is_some() }
    }

    /// Words per vertex.
    pub(super) fn stride(self) -> u32 {
        1 + u32::from(self.uv_sets > 0) + 2 * self.uv_sets + 2 * u32::from(self.has_colors)
    }

    /// Appends these vertices of `primitive`.
    pub(super) fn pack(self, primitive: &Primitive, vertices: impl Iterator<Item = usize>, words: &mut Vec<u32>) {
        let (normals, tangents, colors) = (primitive.normals(), primitive.tangents(), primitive.colors());
        let uvs = [UvSet::First, UvSet::Second].map(|set| primitive.uvs(set));
        for vertex in vertices {
            words.push(pack_direction(normals[vertex].into()));
            if self.uv_sets > 0 {
                words.push(tangents.map_or(0, |tangents| pack_tangent(tangents[vertex])));
            }
            for set in &uvs[..self.uv_sets as usize] {
                words.extend(set.map_or([0; 2], |set| set[vertex].map(f32::to_bits)));
            }
            if let Some(colors) = colors {
                let [r, g, b, a] = colors[vertex].map(|channel| u32::from((channel * 65535.0 + 0.5) as u16));
                words.extend([r | g << 16, b | a << 16]);
            }
        }
    }
}

/// Two signed 16-bit coordinates on an unfolded octahedron: Cigolle and others, "A Survey of Efficient
/// Representations for Independent Unit Vectors" (2014).
fn pack_direction(direction: Vec3) -> u32 {
    let upper = direction.xy() / direction.abs().element_sum();
    let lower = (1.0 - Vec2::new(upper.y, upper.x).abs()).copysign(upper);
    let scaled = if direction.z < 0.0 { lower } else { upper } * 32767.0;
    let [x, y] = scaled.to_array().map(|value| u32::from(((value + 0.5_f32.copysign(value)) as i16).cast_unsigned()));
    x | y << 16
}

/// The lowest bit says whether the bitangent is reversed.
fn pack_tangent([x, y, z, handedness]: [f32; 4]) -> u32 {
    pack_direction(Vec3::new(x, y, z)) & !1 | u32::from(handedness < 0.0)
}
