//! Which way round each face of a smoothing group counts, so that the normals of neighbours add up and do not cancel.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rayon::prelude::*;

use super::parse::{Part, ranges};

/// For each face, what its normal is multiplied by in a mean: -1 if it is wound against most of its surface, 0 if it
/// repeats an earlier face in either direction, and otherwise 1.
pub(super) fn signs(part: &Part) -> Vec<f32> {
    let mut signs = vec![1.0; part.elements.len()];
    let smooth_faces = || ranges(&part.elements).zip(0u32..).filter(|((face, _), _)| face.smoothing_group != 0);

    // A sum does not depend on the order of the corners.
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let mut outlines = Vec::from_iter(smooth_faces().map(|((face, range), number)| {
        let corners = part.corners[range].iter().map(|corner| hasher.hash_one([corner.position, face.smoothing_group]));
        (corners.fold(0, u64::wrapping_add), number)
    }));
    outlines.par_sort_unstable();
    outlines.windows(2).filter(|pair| pair[0].0 == pair[1].0).for_each(|pair| signs[pair[1].1 as usize] = 0.0);
    drop(outlines);

    let mut edges = Vec::new();
    for ((face, range), number) in smooth_faces().filter(|&(_, number)| signs[number as usize] != 0.0) {
        let corners = part.corners[range].iter().map(|corner| corner.position);
        for (from, to) in corners.clone().zip(corners.cycle().skip(1)).filter(|(from, to)| from != to) {
            let ends = u64::from(from.min(to)) << 32 | u64::from(from.max(to));
            edges.push(Edge { ends, group: face.smoothing_group, face: number, rises: from < to });
        }
    }
    edges.par_sort_unstable_by_key(|edge| (edge.ends, edge.group));

    // Neighbours that are wound alike run along their edge in opposite directions. Three faces at an edge say nothing.
    let mut surfaces = Surfaces((0..signs.len() as u32).map(|face| (face, false)).collect());
    for shared in edges.chunk_by(|a, b| (a.ends, a.group) == (b.ends, b.group)) {
        if let [a, b] = shared {
            surfaces.join(a.face, b.face, a.rises == b.rises);
        }
    }
    let mut votes = vec![0.0; signs.len()];
    for (face, sign) in signs.iter_mut().enumerate() {
        let (root, is_turned) = surfaces.find(face as u32);
        *sign *= if is_turned { -1.0 } else { 1.0 };
        votes[root as usize] += f64::from(*sign);
    }
    for (face, sign) in signs.iter_mut().enumerate() {
        *sign *= if votes[surfaces.find(face as u32).0 as usize] < 0.0 { -1.0 } else { 1.0 };
    }
    signs
}

struct Edge {
    ends: u64,
    group: u32,
    face: u32,
    /// Whether the face runs along it from the lower position to the higher.
    rises: bool,
}

/// A union-find forest of faces. Each has its parent, and whether it is wound against that.
struct Surfaces(Vec<(u32, bool)>);

impl Surfaces {
    /// The root of a face's surface, and whether the face is wound against it.
    fn find(&mut self, mut face: u32) -> (u32, bool) {
        let mut is_turned = false;
        loop {
            let (parent, against_parent) = self.0[face as usize];
            if parent == face {
                return (face, is_turned);
            }
            let (grandparent, parent_is_turned) = self.0[parent as usize];
            self.0[face as usize] = (grandparent, against_parent != parent_is_turned);
            is_turned ^= against_parent != parent_is_turned;
            face = grandparent;
        }
    }

    fn join(&mut self, a: u32, b: u32, are_opposed: bool) {
        let ((a, a_is_turned), (b, b_is_turned)) = (self.find(a), self.find(b));
        if a != b {
            self.0[a.max(b) as usize] = (a.min(b), a_is_turned ^ b_is_turned ^ are_opposed);
        }
    }
}
