//! A primitive's attribute arrays, and the operations that must treat all of them alike.

use std::cell::LazyCell;

use bytemuck::Pod;

use super::{Influences, MorphTarget};
use crate::model::Array;

/// Marks an empty slot in a table of vertex numbers.
const NONE: u32 = u32::MAX;

/// Copies of one vertex that are searched for a match. Past it a vertex is split again, so that the tip of a cone with
/// a million faces does not take quadratic time.
const MAX_SEARCH: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Vertices {
    pub positions: Array<[f32; 3]>,
    /// Empty until they are given or generated.
    pub normals: Array<[f32; 3]>,
    pub tangents: Option<Array<[f32; 4]>>,
    pub uvs: [Option<Array<[f32; 2]>>; 2],
    pub colors: Option<Array<[f32; 4]>>,
    pub influences: Vec<Influences>,
    pub morph_targets: Vec<MorphTarget>,
}

impl Vertices {
    pub(super) fn new(positions: Array<[f32; 3]>) -> Self {
        let (tangents, uvs, colors, influences, morph_targets) = Default::default();
        Self { positions, normals: [].into(), tangents, uvs, colors, influences, morph_targets }
    }

    /// Drops the tangents, and with them their offsets.
    pub(super) fn drop_tangents(&mut self) {
        self.tangents = None;
        self.morph_targets.iter_mut().for_each(|target| target.tangents = None);
    }

    /// Makes vertex `i` a copy of the old vertex `sources[i]`.
    pub(super) fn gather(&mut self, sources: &[u32]) {
        fn pick<T: Copy>(array: &mut Array<T>, sources: &[u32]) {
            if !array.is_empty() {
                *array = sources.iter().map(|&source| array[source as usize]).collect();
            }
        }
        pick(&mut self.positions, sources);
        pick(&mut self.normals, sources);
        self.uvs.iter_mut().flatten().for_each(|uvs| pick(uvs, sources));
        self.tangents.iter_mut().chain(&mut self.colors).for_each(|array| pick(array, sources));
        let copies = LazyCell::new(|| {
            let mut copies = Vec::from_iter(sources.iter().copied().zip(0..));
            copies.sort_unstable();
            copies
        });
        for offsets in self.morph_targets.iter_mut().flat_map(MorphTarget::offsets_mut) {
            offsets.gather(sources, || &copies);
        }
        for set in &mut self.influences {
            pick(&mut set.joints, sources);
            pick(&mut set.weights, sources);
        }
    }

    /// Drops the vertices that no index names. Exporters often give many primitives one large array to share.
    pub(super) fn drop_unused(&mut self, indices: &mut Array<u32>) {
        let count = self.positions.len();
        let sources: Vec<u32> = if indices.len() < count / 16 {
            // Few indices into many vertices: sorting them costs less than a table of all vertices.
            let mut sources = indices.to_vec();
            sources.sort_unstable();
            sources.dedup();
            *indices = indices.iter().map(|index| sources.partition_point(|source| source < index) as u32).collect();
            sources
        } else {
            let mut renumbered = vec![NONE; count];
            indices.iter().for_each(|&index| renumbered[index as usize] = 0);
            if !renumbered.contains(&NONE) {
                return;
            }
            let sources: Vec<u32> = (0..count as u32).filter(|&vertex| renumbered[vertex as usize] != NONE).collect();
            sources.iter().zip(0..).for_each(|(&source, new)| renumbered[source as usize] = new);
            *indices = indices.iter().map(|&index| renumbered[index as usize]).collect();
            sources
        };
        self.gather(&sources);
    }

    /// Turns a value for each corner into a value for each vertex, by splitting the vertices whose corners disagree.
    pub(super) fn split<T: Pod + PartialEq>(
        &mut self,
        indices: &mut Array<u32>,
        corner_values: impl Iterator<Item = T>,
    ) -> Array<T> {
        let count = self.positions.len();
        let mut values = vec![T::zeroed(); count];
        let mut sources: Vec<u32> = (0..count as u32).collect();
        // The copies of a vertex form a list, from the newest to the original.
        let mut newest = vec![NONE; count];
        let mut older = vec![NONE; count];
        let mut new_indices = Vec::with_capacity(indices.len());
        for (&vertex, value) in indices.iter().zip(corner_values) {
            let head = &mut newest[vertex as usize];
            if *head == NONE {
                *head = vertex;
                values[vertex as usize] = value;
            }
            let copies = std::iter::successors(Some(*head), |&copy| Some(older[copy as usize]).filter(|&c| c != NONE));
            let found = copies.take(MAX_SEARCH).find(|&copy| values[copy as usize] == value);
            new_indices.push(found.unwrap_or_else(|| {
                older.push(*head);
                *head = values.len() as u32;
                values.push(value);
                sources.push(vertex);
                *head
            }));
        }
        if sources.len() > count {
            self.gather(&sources);
            *indices = new_indices.into();
        }
        values.into()
    }
}
