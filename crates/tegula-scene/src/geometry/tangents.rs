//! MikkTSpace tangents (Mikkelsen, "Simulation of Wrinkled Surfaces Revisited", 2008), which glTF prescribes.

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Mat2, Vec2, Vec3};

use super::normals::UNIT_TOLERANCE;
use super::vertices::Vertices;
use crate::model::{Array, Material, UvSet};

/// Corners at one position that are smoothed together. The algorithm takes quadratic time, and a stack frame each, in
/// the triangles around a vertex. Those around a busier one, such as a fine disc's hub, go in batches of this size.
const MAX_CORNERS_AT_POINT: usize = 256;

/// How a normal map lies on a surface, as far as tangents depend on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mapping {
    uv_set: UvSet,
    image_from_uv: Mat2,
}

impl Mapping {
    /// The mapping that a material's tangents follow, if it needs any.
    pub(super) fn of(material: &Material) -> Option<Self> {
        material.tangent_space().map(|(uv_set, image_from_uv)| Self { uv_set, image_from_uv })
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
        batch: &[],
        image_from_uv: mapping.image_from_uv,
        position_scale: 2f32.powi(-(largest.log2().clamp(-126.0, 126.0) as i32)),
        corner_tangents: vec![[0.0; 4]; indices.len()],
    };
    let Faces { ordinary, crowded } = surface.sort_faces();
    for batch in std::iter::once(&ordinary[..]).chain(crowded.chunks(MAX_CORNERS_AT_POINT)) {
        surface.batch = batch;
        // Corners that get no tangent stay zero, which `unit_tangent` mends, so a failure needs no handling of its own.
        let _ = bevy_mikktspace::generate_tangents(&mut surface);
    }
    let mut tangents = surface.corner_tangents;
    if !tangents.iter().all(has_direction) {
        borrow_tangents(&mut tangents, indices, vertices.positions.len());
    }
    for (tangent, &vertex) in tangents.iter_mut().zip(indices.iter()) {
        *tangent = unit_tangent(*tangent, vertices.normals[vertex as usize]);
    }
    vertices.drop_tangents();
    vertices.tangents = Some(vertices.split(indices, tangents.into_iter()));
    true
}

fn has_direction(tangent: &[f32; 4]) -> bool {
    Vec3::from_slice(tangent).length_squared() > 0.0
}

/// Gives a corner without a tangent that of another corner of its vertex, or else of its triangle. The algorithm
/// weighs corners by their angle, so the tip of a sliver gets none.
fn borrow_tangents(corner_tangents: &mut [[f32; 4]], indices: &[u32], vertex_count: usize) {
    let mut by_vertex = vec![None; vertex_count];
    for (tangent, &vertex) in corner_tangents.iter().zip(indices).filter(|(tangent, _)| has_direction(tangent)) {
        by_vertex[vertex as usize] = Some(*tangent);
    }
    for (tangents, triangle) in corner_tangents.as_chunks_mut::<3>().0.iter_mut().zip(indices.as_chunks::<3>().0) {
        let of_triangle = tangents.iter().copied().find(has_direction);
        for (tangent, &vertex) in tangents.iter_mut().zip(triangle).filter(|(tangent, _)| !has_direction(tangent)) {
            *tangent = by_vertex[vertex as usize].or(of_triangle).unwrap_or(*tangent);
        }
    }
}

/// Gives tangents unit length and a sign of ±1. If none has a direction they are placeholders, and are dropped.
pub(super) fn mend(vertices: &mut Vertices) {
    if vertices.tangents.iter().flat_map(|all| all.iter()).all(|t| Vec3::from_slice(t).try_normalize().is_none()) {
        vertices.drop_tangents();
    }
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
    /// The triangles that the algorithm sees.
    batch: &'a [u32],
    image_from_uv: Mat2,
    /// A power of two that brings positions near 1, exactly, so that squared lengths stay within `f32`.
    position_scale: f32,
    corner_tangents: Vec<[f32; 4]>,
}

/// Triangle numbers, by how they are treated.
#[derive(Default)]
struct Faces {
    ordinary: Vec<u32>,
    /// With a corner where more than [`MAX_CORNERS_AT_POINT`] meet.
    crowded: Vec<u32>,
}

impl Surface<'_> {
    fn sort_faces(&self) -> Faces {
        // Corners are counted by a hash of their position. A collision only overstates a count.
        let mut counts = vec![0u32; self.indices.len()];
        let slots = Vec::from_iter((0..self.vertices.positions.len()).map(|vertex| {
            // Adding zero makes -0 and 0 the same bits. The multiplier is 2^64 over the golden ratio.
            let mix = |hash: u64, x: &f32| {
                (hash.rotate_left(23) ^ u64::from((x + 0.0).to_bits())).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            };
            (self.scaled_position(vertex).iter().fold(0, mix) >> 32) as usize % counts.len()
        }));
        self.indices.iter().for_each(|&vertex| counts[slots[vertex as usize]] += 1);

        let mut faces = Faces::default();
        for (triangle, face) in self.indices.as_chunks::<3>().0.iter().zip(0..) {
            let [a, b, c] = triangle.map(|vertex| self.scaled_position(vertex as usize));
            // Such a triangle covers no pixel, and the algorithm would search the whole mesh for each.
            if a == b || b == c || c == a {
                continue;
            }
            if triangle.iter().any(|&vertex| counts[slots[vertex as usize]] as usize > MAX_CORNERS_AT_POINT) {
                faces.crowded.push(face);
            } else {
                faces.ordinary.push(face);
            }
        }
        faces
    }

    fn scaled_position(&self, vertex: usize) -> [f32; 3] {
        self.vertices.positions[vertex].map(|x| x * self.position_scale)
    }

    /// The place in the indices of a corner of a face of the batch.
    fn place(&self, face: usize, corner: usize) -> usize {
        self.batch[face] as usize * 3 + corner
    }

    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.indices[self.place(face, corner)] as usize
    }
}

impl Geometry for Surface<'_> {
    fn num_faces(&self) -> usize {
        self.batch.len()
    }

    fn num_vertices_of_face(&self, _face: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.scaled_position(self.vertex(face, corner))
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
            let place = self.place(face, corner);
            self.corner_tangents[place] = space.tangent_encoded();
        }
    }
}
