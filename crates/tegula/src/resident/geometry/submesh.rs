//! Submeshes: a primitive as triangles that fit a page, before they are uploaded.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use tegula_scene::{Primitive, Topology};

use super::locality;
use super::packing::Layout;
use super::page::StreamSizes;

/// The two triangles of a point or a line. `shaders/scene/strokes.wgsl` places their four corners.
const STROKE_CORNERS: [u32; 6] = [0, 1, 2, 2, 1, 3];

pub(super) struct Submesh<'a> {
    pub primitive: &'a Primitive,
    pub place_in_mesh: usize,
    pub indices: Cow<'a, [u32]>,
    /// The primitive's vertex for each of the submesh's. `None` if it has them all.
    pub vertices: Option<Vec<u32>>,
    pub numbers: TriangleNumbers,
    /// How far simplifying has moved it.
    pub error: f32,
}

/// The number that each of a submesh's triangles, lines or points has in its primitive.
#[derive(Clone)]
pub(super) enum TriangleNumbers {
    From(u32),
    Listed(Arc<Vec<u32>>),
}

impl TriangleNumbers {
    pub(super) fn get(&self, index: u32) -> u32 {
        match self {
            Self::From(first) => first.wrapping_add(index),
            Self::Listed(numbers) => numbers.get(index as usize).copied().unwrap_or(u32::MAX),
        }
    }
}

impl<'a> Submesh<'a> {
    /// Other triangles of the same primitive, which start at its element `first`.
    pub(super) fn with(&self, indices: Vec<u32>, vertices: Vec<u32>, first: usize) -> Self {
        let numbers = TriangleNumbers::From(first as u32);
        Submesh { indices: indices.into(), vertices: Some(vertices), numbers, ..*self }
    }

    pub(super) fn is_deformable(&self) -> bool {
        !self.primitive.influences().is_empty() || !self.primitive.morph_targets().is_empty()
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.vertices.as_ref().map_or(self.primitive.vertex_count(), Vec::len)
    }

    /// The primitive's vertex for one of the submesh's.
    pub(super) fn source_of(&self, vertex: usize) -> usize {
        self.vertices.as_ref().map_or(vertex, |vertices| vertices[vertex] as usize)
    }

    pub(super) fn position(&self, vertex: u32) -> Vec3 {
        self.primitive.positions()[self.source_of(vertex as usize)].into()
    }

    pub(super) fn normal(&self, vertex: u32) -> Vec3 {
        self.primitive.normals()[self.source_of(vertex as usize)].into()
    }

    pub(super) fn words(&self) -> StreamSizes {
        let vertices = self.vertex_count() as u32;
        let attributes = Layout::of(self.primitive).stride() * vertices;
        StreamSizes { positions: 3 * vertices, attributes, indices: self.indices.len() as u32 }
    }
}

/// Cuts a primitive into submeshes that each fit a page. Triangles keep their order, unless it is a scattered one.
pub(super) fn cut(primitive: &Primitive, place_in_mesh: usize, page_words: usize) -> Vec<Submesh<'_>> {
    let indices = Cow::Borrowed(&primitive.indices()[..]);
    let whole =
        Submesh { primitive, place_in_mesh, indices, vertices: None, numbers: TriangleNumbers::From(0), error: 0.0 };
    let most_vertices = page_words / Layout::of(primitive).stride().max(3) as usize;
    if whole.indices.is_empty() {
        Vec::new()
    } else if primitive.topology() != Topology::Triangles {
        cut_strokes(&whole, (most_vertices / 2).min(page_words / STROKE_CORNERS.len()))
    } else if primitive.vertex_count() > most_vertices || whole.indices.len() > page_words {
        cut_triangles(&whole, most_vertices, page_words)
    } else if let Some(regrouped) = locality::regroup(primitive).filter(|found| found.vertices.len() <= most_vertices) {
        let numbers = TriangleNumbers::Listed(regrouped.numbers.into());
        vec![Submesh { numbers, ..whole.with(regrouped.indices, regrouped.vertices, 0) }]
    } else {
        vec![whole]
    }
}

fn cut_strokes<'a>(whole: &Submesh<'a>, most_strokes: usize) -> Vec<Submesh<'a>> {
    let ends = whole.primitive.topology().corners();
    let submesh = |(number, vertices): (usize, &[u32])| {
        let strokes = 0..(vertices.len() / ends) as u32;
        let indices = strokes.flat_map(|stroke| STROKE_CORNERS.map(|corner| 4 * stroke + corner)).collect();
        whole.with(indices, vertices.to_vec(), number * most_strokes)
    };
    whole.indices.chunks(most_strokes * ends).enumerate().map(submesh).collect()
}

fn cut_triangles<'a>(whole: &Submesh<'a>, most_vertices: usize, most_indices: usize) -> Vec<Submesh<'a>> {
    let mut submeshes = Vec::new();
    let mut triangles = whole.indices.chunks_exact(3).enumerate().peekable();
    while let Some(&(first, _)) = triangles.peek() {
        let (mut indices, mut vertices, mut renumbered) = (Vec::new(), Vec::new(), HashMap::new());
        while vertices.len() + 3 <= most_vertices
            && indices.len() + 3 <= most_indices
            && let Some((_, triangle)) = triangles.next()
        {
            indices.extend(triangle.iter().map(|&vertex| {
                *renumbered.entry(vertex).or_insert_with(|| {
                    vertices.push(vertex);
                    vertices.len() as u32 - 1
                })
            }));
        }
        submeshes.push(whole.with(indices, vertices, first));
    }
    submeshes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn submeshes_fit_a_page_and_keep_every_element_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        let positions: Vec<_> = (0..500).map(|_| [random.f32(), random.f32(), random.f32()]).collect();
        let indices: Vec<u32> = (0..3000).map(|_| random.u32(0..500)).collect();
        for topology in [Topology::Points, Topology::Lines, Topology::Triangles] {
            let builder = Primitive::builder(positions.clone()).topology(topology).indices(indices.clone());
            let builder = builder.normals(vec![[0.0, 1.0, 0.0]; 500]);
            let primitive = builder.uvs(tegula_scene::UvSet::Second, vec![[0.0; 2]; 500]).build().unwrap();
            for page_words in [18, 100, 2999] {
                let mut corners = Vec::new();
                for submesh in cut(&primitive, 0, page_words) {
                    assert!(submesh.words().most() as usize <= page_words);
                    assert_eq!(submesh.numbers.get(0) as usize * topology.corners(), corners.len());
                    let vertices = submesh.vertices.unwrap();
                    match topology {
                        Topology::Triangles => corners.extend(submesh.indices.iter().map(|&at| vertices[at as usize])),
                        _ => corners.extend(vertices),
                    }
                }
                assert_eq!(corners, **primitive.indices());
            }
            assert_eq!(cut(&primitive, 0, 36_000).len(), 1);
        }
    }
}
