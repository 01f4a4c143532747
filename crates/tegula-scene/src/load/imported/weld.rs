//! From the corners of an imported part to vertices and indices.

use glam::DVec3;
use tegula_import::{Part, Topology};

use crate::error::LoadError;
use crate::geometry::Triangulator;

/// The most vertices of one point that a corner is compared with, so that the hub of a large fan takes no long search.
const MAX_COMPARISONS: usize = 16;

const NONE: u32 = u32::MAX;

/// A part's vertices, each as the first corner that has it, and the indices that draw them.
pub(super) struct Welded {
    pub corners: Vec<usize>,
    pub indices: Vec<u32>,
}

/// Keeps its tables from one part of a mesh to the next.
pub(super) struct Welder<'a> {
    points: &'a [DVec3],
    /// The latest vertex of each point.
    latest: Vec<u32>,
    triangulator: Triangulator,
}

impl<'a> Welder<'a> {
    pub(super) fn new(points: &'a [DVec3]) -> Self {
        Self { points, latest: vec![NONE; points.len()], triangulator: Triangulator::default() }
    }

    /// Corners of one point with equal attributes share a vertex.
    pub(super) fn weld(&mut self, part: &Part) -> Result<Welded, LoadError> {
        let (mut corners, mut earlier, mut vertex_of_corner) = (Vec::new(), Vec::<u32>::new(), Vec::new());
        for (corner, &point) in part.corners.iter().enumerate() {
            let latest = &mut self.latest[point as usize];
            let chain = std::iter::successors(Some(*latest), |&vertex| earlier.get(vertex as usize).copied());
            let mut chain = chain.take_while(|&vertex| vertex != NONE).take(MAX_COMPARISONS);
            let vertex = chain.find(|&vertex| are_alike(part, corners[vertex as usize], corner)).unwrap_or_else(|| {
                corners.push(corner);
                corners.len() as u32 - 1
            });
            if vertex as usize == earlier.len() {
                earlier.push(std::mem::replace(latest, vertex));
            }
            vertex_of_corner.push(vertex);
        }
        corners.iter().for_each(|&corner| self.latest[part.corners[corner] as usize] = NONE);

        let (mut indices, mut start) = (Vec::new(), 0);
        for &size in &part.face_sizes {
            let face = &vertex_of_corner[start..][..size as usize];
            match part.topology {
                Topology::Polygons => {
                    let position = |corner: usize| self.points[part.corners[start + corner] as usize];
                    let triangles = self.triangulator.cut(face.len(), position)?;
                    indices.extend(triangles.iter().map(|&corner| face[corner as usize]));
                }
                Topology::Lines => indices.extend(face.windows(2).flatten()),
                Topology::Points => indices.extend(face),
            }
            start += face.len();
        }
        Ok(Welded { corners, indices })
    }
}

fn are_alike(part: &Part, a: usize, b: usize) -> bool {
    part.normals.get(a) == part.normals.get(b)
        && part.uvs.iter().all(|set| set.get(a) == set.get(b))
        && part.colors.get(a) == part.colors.get(b)
}
