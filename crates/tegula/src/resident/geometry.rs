//! Vertices and indices, in pages that each fit one binding.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use tegula_device::{Bindings, Buffer, Device};
use tegula_scene::{Bounds, MaterialId, Mesh, Primitive, Scene};
use tegula_shading::geometry as shader;

use super::locality;
use super::packing::Layout;
use crate::Result;

/// Shaders read four words of every vertex, however few it has.
const PADDING_WORDS: u32 = 3;
/// Vertices that are packed at a time: few enough to stay in the cache, and to share a large mesh among threads.
const PACKING_RUN: usize = 1 << 15;
/// A mesh that lies this many times its own size from its origin is stored relative to its middle.
const FAR_FROM_ORIGIN: f64 = 16.0;

pub(crate) struct Geometry {
    pub pages: Vec<Page>,
    /// In the order of `primitives`.
    pub parts: Vec<Part>,
    pub meshes: Vec<StoredMesh>,
    pub primitives: Buffer,
}

pub(crate) struct Page {
    positions: Buffer,
    attributes: Buffer,
    pub indices: Buffer,
}

/// A primitive, or a run of the triangles of one that is larger than a page.
pub(crate) struct Part {
    pub page: usize,
    pub indices: Range<u32>,
    pub material: MaterialId,
    pub layout: Layout,
    /// In the mesh's space.
    pub bounds: Bounds,
}

pub(crate) struct StoredMesh {
    pub parts: Range<usize>,
    /// What was subtracted from its positions, so that transforming them does not round them further.
    pub origin: DVec3,
}

/// The triangles of a part, with the vertices that they use.
struct Piece<'a> {
    primitive: &'a Primitive,
    indices: Cow<'a, [u32]>,
    /// The primitive's vertex for each of the piece's. `None` if it has them all.
    vertices: Option<Vec<u32>>,
}

/// Words in each stream of a page.
#[derive(Clone, Copy, Default)]
struct Words {
    positions: u32,
    attributes: u32,
    indices: u32,
}

impl Geometry {
    pub(super) fn upload(device: &Device, scene: &Scene, page_bytes: u64) -> Result<Self> {
        // The upper bound keeps the sum of two counts within a u32.
        let page_words = (page_bytes / 4).min(1 << 30) as u32 - PADDING_WORDS;
        let (mut full_pages, mut used) = (Vec::new(), Words::default());
        let (mut meshes, mut parts, mut records, mut pieces) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for mesh in scene.meshes() {
            let (first_part, origin) = (parts.len(), origin_of(mesh));
            for piece in mesh.primitives.iter().flat_map(|primitive| cut(primitive, page_words as usize)) {
                if piece.end_from(used).most() > page_words {
                    full_pages.push(std::mem::take(&mut used));
                }
                let (layout, material) = (Layout::of(piece.primitive), piece.primitive.material());
                let end = piece.end_from(used);
                records.push(shader::Primitive {
                    first_position: used.positions,
                    first_attribute: used.attributes,
                    stride: layout.stride(),
                    uv_sets: layout.uv_sets,
                    material: material.index() as u32,
                    first_index: used.indices,
                });
                let (page, bounds) = (full_pages.len(), piece.primitive.bounds());
                parts.push(Part { page, indices: used.indices..end.indices, material, layout, bounds });
                pieces.push((piece, page, used, origin.as_vec3()));
                used = end;
            }
            meshes.push(StoredMesh { parts: first_part..parts.len(), origin });
        }
        let sizes = full_pages.into_iter().chain([used]);
        let pages: Vec<Page> = sizes.map(|words| Page::new(device, words)).collect::<Result<_>>()?;
        pieces
            .par_iter()
            .try_for_each(|(piece, page, start, origin)| piece.write(device, &pages[*page], *start, *origin))?;
        Ok(Self { pages, parts, meshes, primitives: device.create_buffer_with("primitives", &records)? })
    }
}

impl Page {
    fn new(device: &Device, words: Words) -> Result<Self> {
        let stream = |label, words: u32| device.create_buffer(label, u64::from(words + PADDING_WORDS) * 4);
        Ok(Self {
            positions: stream("positions", words.positions)?,
            attributes: stream("attributes", words.attributes)?,
            indices: stream("indices", words.indices)?,
        })
    }

    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        bindings.buffer(shader::POSITIONS, &self.positions).buffer(shader::ATTRIBUTES, &self.attributes)
    }
}

impl Words {
    fn most(self) -> u32 {
        self.positions.max(self.attributes).max(self.indices)
    }
}

impl Piece<'_> {
    fn vertex_count(&self) -> usize {
        self.vertices.as_ref().map_or(self.primitive.vertex_count(), Vec::len)
    }

    fn end_from(&self, start: Words) -> Words {
        let vertices = self.vertex_count() as u32;
        Words {
            positions: start.positions + 3 * vertices,
            attributes: start.attributes + Layout::of(self.primitive).stride() * vertices,
            indices: start.indices + self.indices.len() as u32,
        }
    }

    fn write(&self, device: &Device, page: &Page, start: Words, origin: Vec3) -> Result<()> {
        let (layout, positions) = (Layout::of(self.primitive), self.primitive.positions());
        let bytes = |start: u32, words: usize| (u64::from(start) + words as u64) * 4;
        device.write_buffer(&page.indices, bytes(start.indices, 0), &self.indices)?;
        (0..self.vertex_count()).into_par_iter().step_by(PACKING_RUN).try_for_each(|first| {
            let run = first..self.vertex_count().min(first + PACKING_RUN);
            let sources = run.clone().map(|at| self.vertices.as_ref().map_or(at, |vertices| vertices[at] as usize));
            let places: Cow<'_, [[f32; 3]]> = if self.vertices.is_none() && origin == Vec3::ZERO {
                positions[run.clone()].into()
            } else {
                sources.clone().map(|vertex| (Vec3::from(positions[vertex]) - origin).into()).collect()
            };
            device.write_buffer(&page.positions, bytes(start.positions, 3 * first), &places)?;
            let stride = layout.stride() as usize;
            let mut words = Vec::with_capacity(run.len() * stride);
            layout.pack(self.primitive, sources, &mut words);
            Ok(device.write_buffer(&page.attributes, bytes(start.attributes, stride * first), &words)?)
        })
    }
}

/// Cuts a primitive into pieces that each fit a page. Triangles keep their order, unless it is a scattered one.
fn cut(primitive: &Primitive, page_words: usize) -> Vec<Piece<'_>> {
    let most_vertices = page_words / Layout::of(primitive).stride().max(3) as usize;
    if primitive.vertex_count() <= most_vertices && primitive.indices().len() <= page_words {
        let regrouped = locality::regroup(primitive).filter(|(_, vertices)| vertices.len() <= most_vertices);
        let (indices, vertices): (Cow<'_, [u32]>, _) = regrouped
            .map_or((Cow::Borrowed(primitive.indices()), None), |(indices, vertices)| (indices.into(), Some(vertices)));
        return vec![Piece { primitive, indices, vertices }];
    }
    let mut pieces = Vec::new();
    let mut triangles = primitive.indices().chunks_exact(3).peekable();
    while triangles.peek().is_some() {
        let (mut indices, mut vertices, mut renumbered) = (Vec::new(), Vec::new(), HashMap::new());
        while vertices.len() + 3 <= most_vertices
            && indices.len() + 3 <= page_words
            && let Some(triangle) = triangles.next()
        {
            indices.extend(triangle.iter().map(|&vertex| {
                *renumbered.entry(vertex).or_insert_with(|| {
                    vertices.push(vertex);
                    vertices.len() as u32 - 1
                })
            }));
        }
        pieces.push(Piece { primitive, indices: indices.into(), vertices: Some(vertices) });
    }
    pieces
}

/// Along each axis, either 0 or a number so close to all the mesh's coordinates that subtracting it is exact.
fn origin_of(mesh: &Mesh) -> DVec3 {
    let Some(bounds) = mesh.bounds() else { return DVec3::ZERO };
    let center = bounds.center().as_vec3().as_dvec3();
    let is_far = center.abs().cmpgt(DVec3::splat(bounds.size().max_element() * FAR_FROM_ORIGIN));
    DVec3::select(is_far, center, DVec3::ZERO)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_fit_a_page_and_keep_every_triangle_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        let positions: Vec<_> = (0..500).map(|_| [random.f32(), random.f32(), random.f32()]).collect();
        let indices: Vec<u32> = (0..3000).map(|_| random.u32(0..500)).collect();
        let builder = Primitive::builder(positions).indices(indices).normals(vec![[0.0, 1.0, 0.0]; 500]);
        let primitive = builder.uvs(tegula_scene::UvSet::Second, vec![[0.0; 2]; 500]).build().unwrap();
        for page_words in [18, 100, 2999] {
            let pieces = cut(&primitive, page_words);
            assert!(pieces.iter().all(|piece| piece.end_from(Words::default()).most() as usize <= page_words));
            let corners = pieces
                .iter()
                .flat_map(|piece| piece.indices.iter().map(|&index| piece.vertices.as_ref().unwrap()[index as usize]));
            assert!(corners.eq(primitive.indices().iter().copied()));
        }
        assert_eq!(cut(&primitive, 3000).len(), 1);
    }
}
