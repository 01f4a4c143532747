//! MikkTSpace tangents (Mikkelsen, "Simulation of Wrinkled Surfaces Revisited", 2008), which glTF prescribes.
//!
//! The algorithm smooths only across corners with equal position, normal and coordinates. So a surface falls into
//! islands, mostly those of its UV map, which go through it side by side and come out as they would together.

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Mat2, Vec2};
use rayon::prelude::*;

use super::vertices::Vertices;

/// Corners at one position that are smoothed together. The algorithm takes quadratic time, and a stack frame each, in
/// the triangles around a vertex. Those around a busier one, such as a fine disc's hub, go in batches of this size.
const MAX_CORNERS_AT_POINT: usize = 256;

/// Islands are gathered until a batch has this many triangles, which take a millisecond or two.
const LEAST_BATCH: usize = 1024;

pub(super) struct Surface<'a> {
    vertices: &'a Vertices,
    uvs: &'a [[f32; 2]],
    image_from_uv: Mat2,
    triangles: &'a [[u32; 3]],
    /// A power of two that brings positions near 1, exactly, so that squared lengths stay within `f32`.
    position_scale: f32,
}

/// Triangle numbers, by how they are treated.
#[derive(Default)]
struct Faces {
    ordinary: Vec<u32>,
    /// With a corner where more than [`MAX_CORNERS_AT_POINT`] meet.
    crowded: Vec<u32>,
}

impl<'a> Surface<'a> {
    pub(super) fn new(vertices: &'a Vertices, uvs: &'a [[f32; 2]], image_from_uv: Mat2, indices: &'a [u32]) -> Self {
        let largest = vertices.positions.as_flattened().iter().fold(f32::MIN_POSITIVE, |most, x| most.max(x.abs()));
        let position_scale = 2f32.powi(-(largest.log2().clamp(-126.0, 126.0) as i32));
        Self { vertices, uvs, image_from_uv, triangles: indices.as_chunks().0, position_scale }
    }

    /// The tangent of each corner. It is zero where the algorithm finds none.
    pub(super) fn corner_tangents(&self) -> Vec<[f32; 4]> {
        let Faces { ordinary, crowded } = self.sort_faces();
        let mut batches = self.batches_of_islands(ordinary);
        batches.extend(crowded.chunks(MAX_CORNERS_AT_POINT).map(Vec::from));
        let results = Vec::from_par_iter(batches.par_iter().with_max_len(1).map(|faces| self.tangents_of(faces)));

        let mut tangents = vec![[[0.0; 4]; 3]; self.triangles.len()];
        for (&face, corners) in batches.iter().flatten().zip(results.into_iter().flatten()) {
            tangents[face as usize] = corners;
        }
        tangents.into_flattened()
    }

    fn tangents_of(&self, faces: &[u32]) -> Vec<[[f32; 4]; 3]> {
        let mut run = FaceRun { surface: self, faces, tangents: vec![[[0.0; 4]; 3]; faces.len()] };
        // Corners that get no tangent stay zero, so a failure needs no handling of its own.
        _ = bevy_mikktspace::generate_tangents(&mut run);
        run.tangents
    }

    fn sort_faces(&self) -> Faces {
        // Corners are counted by a hash of their position. A collision only overstates a count.
        let mut counts = vec![0u32; self.triangles.len() * 3];
        let slot = |vertex| (hash(&self.position(vertex)) >> 32) as usize % counts.len();
        let slots = Vec::from_iter((0..self.uvs.len()).map(slot));
        self.triangles.as_flattened().iter().for_each(|&vertex| counts[slots[vertex as usize]] += 1);

        let mut faces = Faces::default();
        for (triangle, face) in self.triangles.iter().zip(0..) {
            let [a, b, c] = triangle.map(|vertex| self.position(vertex as usize));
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

    /// Each batch has whole islands, whose faces keep their order.
    fn batches_of_islands(&self, faces: Vec<u32>) -> Vec<Vec<u32>> {
        if faces.len() < 2 * LEAST_BATCH {
            return vec![faces];
        }
        let mut islands = Islands(Vec::from_iter(0..self.uvs.len() as u32));
        // Equal vertices are found by their hashes. A collision only joins two islands.
        let key = |vertex: usize| {
            let ([x, y, z], [i, j, k], [u, v]) =
                (self.position(vertex), self.vertices.normals[vertex], self.uv(vertex));
            (hash(&[x, y, z, i, j, k, u, v]), vertex as u32)
        };
        let mut keys = Vec::from_iter((0..self.uvs.len()).map(key));
        keys.sort_unstable();
        keys.windows(2).filter(|pair| pair[0].0 == pair[1].0).for_each(|pair| islands.join(pair[0].1, pair[1].1));
        for [a, b, c] in faces.iter().map(|&face| self.triangles[face as usize]) {
            islands.join(a, b);
            islands.join(a, c);
        }

        let mut faces =
            Vec::from_iter(faces.into_iter().map(|face| (islands.of(self.triangles[face as usize][0]), face)));
        faces.sort_unstable();
        let mut batches: Vec<Vec<u32>> = Vec::new();
        for island in faces.chunk_by(|a, b| a.0 == b.0) {
            let island = island.iter().map(|&(_, face)| face);
            match batches.last_mut().filter(|batch| batch.len() < LEAST_BATCH) {
                Some(batch) => batch.extend(island),
                None => batches.push(island.collect()),
            }
        }
        batches
    }

    fn position(&self, vertex: usize) -> [f32; 3] {
        self.vertices.positions[vertex].map(|x| x * self.position_scale)
    }

    fn uv(&self, vertex: usize) -> [f32; 2] {
        // MikkTSpace's bitangent follows rising v. glTF's points to the image's top, where v falls.
        let uv = self.image_from_uv * Vec2::from(self.uvs[vertex]);
        [uv.x, -uv.y]
    }
}

fn hash(numbers: &[f32]) -> u64 {
    // Adding zero makes -0 and 0 the same bits. The multiplier is 2^64 over the golden ratio.
    let mix = |hash: u64, x: &f32| {
        (hash.rotate_left(23) ^ u64::from((x + 0.0).to_bits())).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    numbers.iter().fold(0, mix)
}

/// Disjoint sets of vertices. Each vertex points to a lower one of its island, and the lowest to itself.
struct Islands(Vec<u32>);

impl Islands {
    /// The island's lowest vertex. The way there is halved for the next time.
    fn of(&mut self, mut vertex: u32) -> u32 {
        while self.0[vertex as usize] != vertex {
            let grandparent = self.0[self.0[vertex as usize] as usize];
            self.0[vertex as usize] = grandparent;
            vertex = grandparent;
        }
        vertex
    }

    fn join(&mut self, one: u32, other: u32) {
        let (one, other) = (self.of(one), self.of(other));
        self.0[one.max(other) as usize] = one.min(other);
    }
}

/// The triangles that one run of the algorithm sees.
struct FaceRun<'a> {
    surface: &'a Surface<'a>,
    faces: &'a [u32],
    tangents: Vec<[[f32; 4]; 3]>,
}

impl FaceRun<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.surface.triangles[self.faces[face] as usize][corner] as usize
    }
}

impl Geometry for FaceRun<'_> {
    fn num_faces(&self) -> usize {
        self.faces.len()
    }

    fn num_vertices_of_face(&self, _face: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.surface.position(self.vertex(face, corner))
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.surface.vertices.normals[self.vertex(face, corner)]
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        self.surface.uv(self.vertex(face, corner))
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(space) = space {
            self.tangents[face][corner] = space.tangent_encoded();
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn islands_get_the_tangents_that_they_would_get_together() {
        const SIDE: usize = 48;
        // A rough sheet whose triangles share no index. Its UV map is cut into four strips.
        let cells = (0..SIDE * SIDE).map(|cell| [cell % SIDE, cell / SIDE]);
        let steps = [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]];
        let corners = Vec::from_iter(cells.flat_map(|[x, y]| steps.map(|[i, j]| [x + i, y + j, x * 4 / SIDE])));
        let noise = |x: usize, y: usize| fastrand::Rng::with_seed((x * 100 + y) as u64).f32();
        let mut vertices = Vertices::new(corners.iter().map(|&[x, y, _]| [x as f32, y as f32, noise(x, y)]).collect());
        vertices.normals =
            corners.iter().map(|&[x, y, _]| Vec3::new(noise(y, x), 0.0, 2.0).normalize().into()).collect();
        let uvs = Vec::from_iter(corners.iter().map(|&[x, y, strip]| [(x + strip) as f32 + noise(x, y), y as f32]));
        let indices = Vec::from_iter(0..corners.len() as u32);
        let surface = Surface::new(&vertices, &uvs, Mat2::IDENTITY, &indices);

        let all = Vec::from_iter(0..surface.triangles.len() as u32);
        assert_eq!(surface.batches_of_islands(all.clone()).len(), 4);
        assert!(surface.corner_tangents() == surface.tangents_of(&all).into_flattened());
    }
}
