//! What a morph target adds to one attribute. A face has hundreds of targets that each move a few of its vertices.

use std::ops::Index;

use crate::model::Array;

/// A vector for each vertex. Indexing gives zero for a vertex that a sparse one does not list.
#[derive(Clone, Debug)]
pub struct Offsets {
    /// If it is sparse, the vertex of each value, in rising order.
    vertices: Option<Array<u32>>,
    pub(super) values: Array<[f32; 3]>,
}

impl Offsets {
    pub(crate) fn dense(values: Array<[f32; 3]>) -> Self {
        Self { vertices: None, values }
    }

    /// Of two entries for one vertex, the later counts.
    pub(crate) fn sparse(mut entries: Vec<(u32, [f32; 3])>) -> Self {
        entries.reverse();
        entries.sort_by_key(|&(vertex, _)| vertex);
        entries.dedup_by_key(|&mut (vertex, _)| vertex);
        let (vertices, values): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        Self { vertices: Some(vertices.into()), values: values.into() }
    }

    /// The only vertices that it moves, in rising order, if it is sparse.
    pub fn sparse_vertices(&self) -> Option<&[u32]> {
        self.vertices.as_deref()
    }

    /// Makes vertex `i` a copy of the old vertex `sources[i]`. `copies` lends each old vertex with a new one, sorted.
    pub(super) fn gather<'a>(&mut self, sources: &[u32], copies: impl FnOnce() -> &'a [(u32, u32)]) {
        let Some(vertices) = &self.vertices else {
            self.values = sources.iter().map(|&source| self.values[source as usize]).collect();
            return;
        };
        let copies = copies();
        let entries = vertices.iter().zip(self.values.iter()).flat_map(|(&vertex, &value)| {
            let from_first = &copies[copies.partition_point(|&(old, _)| old < vertex)..];
            from_first.iter().take_while(move |&&(old, _)| old == vertex).map(move |&(_, new)| (new, value))
        });
        *self = Self::sparse(entries.collect());
    }
}

impl Index<usize> for Offsets {
    type Output = [f32; 3];

    fn index(&self, vertex: usize) -> &[f32; 3] {
        match &self.vertices {
            None => &self.values[vertex],
            Some(vertices) => vertices.binary_search(&(vertex as u32)).map_or(&[0.0; 3], |place| &self.values[place]),
        }
    }
}
