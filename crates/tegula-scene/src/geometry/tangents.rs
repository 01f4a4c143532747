//! MikkTSpace tangents (Mikkelsen, "Simulation of Wrinkled Surfaces Revisited", 2008), which glTF prescribes.

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Mat2, Vec2, Vec3};

use super::normals::UNIT_TOLERANCE;
use super::vertices::Vertices;
use crate::model::{Array, Texture, UvSet};

/// How a normal map lies on a surface, as far as tangents depend on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mapping {
    uv_set: UvSet,
    image_from_uv: Mat2,
}

impl Mapping {
    pub(super) fn of(normal_map: &Texture) -> Self {
        Self { uv_set: normal_map.uv_set, image_from_uv: normal_map.image_from_uv.matrix2 }
    }
}

/// Generates tangents, splitting vertices on seams. Returns false if the mapping's UV set is absent.
pub(super) fn generate(vertices: &mut Vertices, indices: &mut Array<u32>, mapping: Mapping) -> bool {
    let Some(uvs) = &vertices.uvs[mapping.uv_set.index()] else { return false };
    let largest = vertices.positions.as_flattened().iter().fold(f32::MIN_POSITIVE, |most, x| most.max(x.abs()));
    let mut surface = Surface {
        vertices,
        uvs,
        indices,
        image_from_uv: mapping.image_from_uv,
        position_scale: 2f32.powi(-(largest.log2().clamp(-126.0, 126.0) as i32)),
        corner_tangents: vec![[0.0; 4]; indices.len()],
    };
    // Corners that get no tangent stay zero, which `unit_tangent` mends, so a failure needs no handling of its own.
    let _ = bevy_mikktspace::generate_tangents(&mut surface);
    let mut tangents = surface.corner_tangents;
    for (tangent, &vertex) in tangents.iter_mut().zip(indices.iter()) {
        *tangent = unit_tangent(*tangent, vertices.normals[vertex as usize]);
    }
    vertices.tangents = None;
    vertices.tangents = Some(vertices.split(indices, tangents.into_iter()));
    true
}

/// Gives tangents unit length and a sign of ±1. If none has a direction they are placeholders, and are dropped.
pub(super) fn mend(vertices: &mut Vertices) {
    vertices.tangents.take_if(|tangents| tangents.iter().all(|t| Vec3::from_slice(t).try_normalize().is_none()));
    let Some(tangents) = &mut vertices.tangents else { return };
    let sound = |t: &[f32; 4]| (Vec3::from_slice(t).length_squared() - 1.0).abs() < UNIT_TOLERANCE && t[3].abs() == 1.0;
    if !tangents.iter().all(sound) {
        for (tangent, &normal) in tangents.make_mut().iter_mut().zip(vertices.normals.iter()) {
            *tangent = unit_tangent(*tangent, normal);
        }
    }
}

fn unit_tangent([x, y, z, w]: [f32; 4], normal: [f32; 3]) -> [f32; 4] {
    let direction = Vec3::new(x, y, z).try_normalize();
    let direction = direction.unwrap_or_else(|| Vec3::from(normal).any_orthogonal_vector().normalize());
    direction.extend(if w < 0.0 { -1.0 } else { 1.0 }).to_array()
}

struct Surface<'a> {
    vertices: &'a Vertices,
    uvs: &'a [[f32; 2]],
    indices: &'a [u32],
    image_from_uv: Mat2,
    /// A power of two that brings positions near 1, exactly, so that squared lengths stay within `f32`.
    position_scale: f32,
    corner_tangents: Vec<[f32; 4]>,
}

impl Surface<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.indices[face * 3 + corner] as usize
    }
}

impl Geometry for Surface<'_> {
    fn num_faces(&self) -> usize {
        self.indices.len() / 3
    }

    fn num_vertices_of_face(&self, _face: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.vertices.positions[self.vertex(face, corner)].map(|x| x * self.position_scale)
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.vertices.normals[self.vertex(face, corner)]
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // MikkTSpace's bitangent follows rising v. glTF's points to the image's top, where v falls.
        let uv = self.image_from_uv * Vec2::from(self.uvs[self.vertex(face, corner)]);
        [uv.x, -uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(space) = space {
            self.corner_tangents[face * 3 + corner] = space.tangent_encoded();
        }
    }
}
