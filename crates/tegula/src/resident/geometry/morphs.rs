//! A submesh's morph targets as `shaders/passes/deformation.wgsl` reads them: in full, or as a list for each vertex.

use tegula_scene::{MorphTarget, Offsets};

use super::submesh::Submesh;

/// How the targets were laid out.
pub(super) struct Morphs {
    /// Of one target at one vertex.
    pub target_words: u32,
    pub is_sparse: bool,
}

/// Appends the targets to `words`, as lists if that at least halves them.
pub(super) fn append(submesh: &Submesh<'_>, words: &mut Vec<u32>) -> Morphs {
    let (targets, vertex_count) = (submesh.primitive.morph_targets(), submesh.primitive.vertex_count());
    let sources = || (0..submesh.vertex_count()).map(|vertex| submesh.source_of(vertex));
    let arrays_in =
        |target: &MorphTarget| if target.tangents.is_some() { 3 } else { 1 + usize::from(target.normals.is_some()) };
    let arrays = targets.iter().map(arrays_in).max().unwrap_or(0);
    let append_offsets = |words: &mut Vec<u32>, target: &MorphTarget, vertex: usize| {
        for offsets in &[&target.positions, &target.normals, &target.tangents][..arrays] {
            words.extend(offsets.as_ref().map_or([0; 3], |offsets| offsets[vertex].map(f32::to_bits)));
        }
    };
    let count_of = |offsets: &Offsets| offsets.sparse_vertices().map_or(vertex_count, <[_]>::len);
    let moved: usize = targets.iter().filter_map(|target| target.offsets().map(count_of).max()).sum();
    let is_sparse = 2 * moved < targets.len() * vertex_count;
    if is_sparse {
        let (moves, starts) = (moves_of(targets, vertex_count as u32), words.len());
        words.resize(starts + submesh.vertex_count() + 1, 0);
        words[starts] = words.len() as u32;
        for (vertex, source) in sources().enumerate() {
            let from_first = &moves[moves.partition_point(|&(moved, _)| (moved as usize) < source)..];
            for &(_, number) in from_first.iter().take_while(|&&(moved, _)| moved as usize == source) {
                words.push(number);
                append_offsets(words, &targets[number as usize], source);
            }
            words[starts + vertex + 1] = words.len() as u32;
        }
    } else {
        targets.iter().for_each(|target| sources().for_each(|source| append_offsets(words, target, source)));
    }
    Morphs { target_words: 3 * arrays as u32, is_sparse }
}

/// Each vertex with the number of each target that moves it, sorted.
fn moves_of(targets: &[MorphTarget], vertex_count: u32) -> Vec<(u32, u32)> {
    let mut moves = Vec::new();
    for (target, number) in targets.iter().zip(0..) {
        for offsets in target.offsets() {
            match offsets.sparse_vertices() {
                Some(vertices) => moves.extend(vertices.iter().map(|&vertex| (vertex, number))),
                None => moves.extend((0..vertex_count).map(|vertex| (vertex, number))),
            }
        }
    }
    moves.sort_unstable();
    moves.dedup();
    moves
}
