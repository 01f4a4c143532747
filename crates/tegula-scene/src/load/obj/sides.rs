//! Faces that are written twice, once for each side, as in SketchUp's models and so in ShapeNet's.
//!
//! If both were double-sided they would fight for each pixel, and the back's material would show through the front's.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::parse::{Corner, Model, Part, ranges};
use crate::error::LoadError;
use crate::geometry::Topology;
use crate::load::budget::Budget;
use crate::load::plain::ITEM_BYTES;

/// Moves each face that has a twin, with the same corners in the opposite order, into a part that is one-sided.
pub(super) fn separate(model: &mut Model, budget: &Budget) -> Result<(), LoadError> {
    if model.materials.len() < 2 {
        return Ok(());
    }
    // Twins seldom share their vertices, so places are compared. Adding zero turns -0 into 0.
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let places = model.pools.positions.iter().map(|position| (position + 0.0).to_array().map(f64::to_bits));
    let places = Vec::from_iter(places.map(|place| hasher.hash_one(place)));

    let surfaces = || model.objects.iter().flat_map(|object| &object.parts).filter(|part| is_surface(part));
    let count = surfaces().map(|part| part.elements.len()).sum();
    budget.spend(count, size_of::<u64>(), "its faces")?;
    let mut all = Vec::with_capacity(count);
    all.extend(surfaces().flat_map(|part| outlines(part, &places)).filter(|&outline| outline != 0));
    all.sort_unstable_by_key(|outline| outline.unsigned_abs());
    let twins = all.windows(2).filter(|pair| pair[0] != pair[1] && pair[0] == pair[1].wrapping_neg());
    let twins: HashSet<u64> = twins.map(|pair| pair[0].unsigned_abs()).collect();
    if twins.is_empty() {
        return Ok(());
    }
    for object in &mut model.objects {
        for part in std::mem::take(&mut object.parts) {
            if !is_surface(&part) {
                object.parts.push(part);
                continue;
            }
            budget.spend(1, ITEM_BYTES, "its parts")?;
            let mut halves =
                [false, true].map(|is_one_sided| Part { is_one_sided, ..Part::new(part.topology, part.material) });
            for ((element, range), outline) in ranges(&part.elements).zip(outlines(&part, &places)) {
                let half = &mut halves[usize::from(twins.contains(&outline.unsigned_abs()))];
                half.elements.push(element);
                half.corners.extend(&part.corners[range]);
            }
            object.parts.extend(halves.into_iter().filter(|half| !half.elements.is_empty()));
        }
    }
    Ok(())
}

fn is_surface(part: &Part) -> bool {
    part.topology == Topology::Triangles
}

/// For each face, a hash that is the same from any first corner, and changes its sign if the face is turned over.
fn outlines(part: &Part, places: &[u64]) -> impl Iterator<Item = i64> {
    let place = |corner: &Corner| places.get(corner.position as usize).copied().unwrap_or(0);
    let edge = |from: u64, to: u64| from.wrapping_mul(to.rotate_left(29)) as i64;
    ranges(&part.elements).map(move |(_, range)| {
        let places = part.corners[range].iter().map(place);
        let edges = places.clone().zip(places.cycle().skip(1));
        edges.fold(0i64, |sum, (from, to)| sum.wrapping_add(edge(from, to)).wrapping_sub(edge(to, from)))
    })
}
