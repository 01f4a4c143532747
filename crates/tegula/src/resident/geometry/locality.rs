//! Puts the triangles of a scattered mesh, such as a scan, into an order that devices draw quickly.
//!
//! They are sorted along a Morton curve and cut into runs, each with its own vertices. A vertex is then
//! transformed about once instead of once for each of its triangles, and neighbours in the list meet the same tile.

use glam::{DVec3, UVec3, Vec3};
use rayon::prelude::*;
use tegula_scene::{Bounds, Primitive};

/// With fewer, the vertices on a run's border, which it repeats, would be too many.
const RUN_TRIANGLES: usize = 512;
/// A smaller mesh stays in the cache in any order. So its order is kept, which decides between triangles in one plane.
const LEAST_TRIANGLES: usize = 1 << 15;

pub(super) struct Regrouped {
    pub indices: Vec<u32>,
    /// The primitive's vertex for each that the indices name.
    pub vertices: Vec<u32>,
    /// The number that each triangle had.
    pub numbers: Vec<u32>,
}

/// `None` if the order is good as it is.
pub(super) fn regroup(primitive: &Primitive) -> Option<Regrouped> {
    let triangles = primitive.triangles();
    if triangles.len() < LEAST_TRIANGLES || !is_scattered(primitive.indices()) {
        return None;
    }
    let (curve, positions) = (curve_through(primitive.bounds()), primitive.positions());
    let key = |(number, triangle): (usize, &[u32; 3])| {
        u64::from(curve(Vec3::from(positions[triangle[0] as usize]).as_dvec3())) << 32 | number as u64
    };
    let mut order: Vec<u64> = triangles.par_iter().enumerate().map(key).collect();
    order.par_sort_unstable();

    let (mut indices, mut vertices) = (Vec::with_capacity(3 * triangles.len()), Vec::new());
    let mut fetched = Vec::with_capacity(RUN_TRIANGLES);
    // The latest copy of each vertex.
    let mut copies = vec![u32::MAX; positions.len()];
    for run in order.chunks(RUN_TRIANGLES) {
        let first = vertices.len() as u32;
        // Fetched in a loop of their own, the scattered triangles do not wait for each other.
        fetched.clear();
        fetched.extend(run.iter().map(|&key| triangles[key as u32 as usize]));
        for &vertex in fetched.as_flattened() {
            let copy = &mut copies[vertex as usize];
            if !(first..u32::MAX).contains(copy) {
                *copy = vertices.len() as u32;
                vertices.push(vertex);
            }
            indices.push(*copy);
        }
    }
    Some(Regrouped { indices, vertices, numbers: order.iter().map(|&key| key as u32).collect() })
}

/// Whether most runs of triangles reach across more vertices than they have corners.
fn is_scattered(indices: &[u32]) -> bool {
    let runs = indices.chunks(3 * RUN_TRIANGLES);
    let span =
        |run: &[u32]| run.iter().max().zip(run.iter().min()).map_or(0, |(highest, lowest)| (highest - lowest) as usize);
    2 * runs.clone().filter(|run| span(run) > run.len()).count() > runs.len()
}

/// A point's place along a Morton curve through `bounds`.
pub(crate) fn curve_through(bounds: Bounds) -> impl Fn(DVec3) -> u32 {
    let scale = 1023.0 / bounds.size().max_element();
    move |point| {
        let cell = ((point - bounds.min) * scale).as_uvec3().min(UVec3::splat(1023));
        spread(cell.x) | spread(cell.y) << 1 | spread(cell.z) << 2
    }
}

/// Puts two zeros before each of ten bits.
fn spread(bits: u32) -> u32 {
    [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)]
        .into_iter()
        .fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_grid_keeps_its_triangles_and_gains_a_compact_order() {
        const SIDE: u32 = 150;
        let positions: Vec<[f32; 3]> =
            (0..SIDE * SIDE).map(|at| [(at % SIDE) as f32, (at / SIDE) as f32, 0.0]).collect();
        let cells = (0..SIDE * (SIDE - 1)).filter(|at| at % SIDE < SIDE - 1);
        let mut triangles: Vec<[u32; 3]> =
            cells.flat_map(|at| [[at, at + 1, at + SIDE], [at + 1, at + SIDE + 1, at + SIDE]]).collect();
        let grid = |triangles: &[[u32; 3]]| {
            let normals = vec![[0.0, 0.0, 1.0]; positions.len()];
            Primitive::builder(positions.clone())
                .normals(normals)
                .indices(triangles.as_flattened().to_vec())
                .build()
                .unwrap()
        };
        assert!(regroup(&grid(&triangles)).is_none());

        fastrand::Rng::with_seed(1).shuffle(&mut triangles);
        let Regrouped { indices, vertices, numbers } = regroup(&grid(&triangles)).unwrap();
        assert!(!is_scattered(&indices) && vertices.len() < positions.len() * 3 / 2);
        let found = indices.as_chunks().0.iter().map(|triangle| triangle.map(|index| vertices[index as usize]));
        assert!(found.eq(numbers.iter().map(|&number| triangles[number as usize])));
        assert_eq!(std::collections::BTreeSet::from_iter(numbers).len(), triangles.len());
    }
}
