//! Faces that are written once for each side, as SketchUp does. Were they double-sided, two materials would fight.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use glam::DVec3;
use tegula_import::{Mesh, Part, Topology};

/// Makes each part one-sided in which every polygon has a twin that faces the other way.
pub(super) fn separate(mesh: &mut Mesh) {
    let Mesh { parts, points, .. } = mesh;
    let is_open = |part: &Part| part.topology == Topology::Polygons && !part.is_one_sided;
    if parts.iter().filter(|part| is_open(part)).count() < 2 {
        return;
    }
    let places = Vec::from_iter(points.iter().map(place_hash));
    let fronts = parts.iter().filter(|part| is_open(part)).flat_map(|part| outlines(part, &places));
    let fronts: HashSet<u64> = fronts.map(|[front, _]| front).collect();
    for part in parts.iter_mut().filter(|part| is_open(part)) {
        let has_twins = outlines(part, &places).all(|[_, back]| fronts.contains(&back));
        part.is_one_sided = has_twins;
    }
}

fn place_hash(point: &DVec3) -> u64 {
    let mut hasher = DefaultHasher::new();
    // Adding 0 turns -0 into 0.
    (*point + DVec3::ZERO).to_array().map(f64::to_bits).hash(&mut hasher);
    hasher.finish()
}

/// For each polygon, a hash of its edges as they run and one of them reversed. Neither depends on where it starts.
fn outlines(part: &Part, places: &[u64]) -> impl Iterator<Item = [u64; 2]> {
    let edge = |from: u64, to: u64| from.rotate_left(32).wrapping_mul(to);
    let mut rest = &part.corners[..];
    part.face_sizes.iter().filter_map(move |&size| rest.split_off(..size as usize)).map(move |face| {
        let ends = face.iter().map(|&point| places[point as usize]);
        ends.clone().zip(ends.cycle().skip(1)).fold([0u64; 2], |[front, back], (from, to)| {
            [front.wrapping_add(edge(from, to)), back.wrapping_add(edge(to, from))]
        })
    })
}
