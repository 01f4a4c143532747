//! The connected surfaces of a primitive. A scan or an STL file has its ground and its subject in one.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::Primitive;
use super::clouds::{middle_bounds, sample};
use crate::model::Bounds;

/// A primitive of more triangles is taken apart only if most of its vertices crowd into little of its box.
const FEW_TRIANGLES: usize = 4096;

/// Most vertices are a small subject's if they span less than this share of the box along two axes, and a ground's if
/// less than that along one.
const CROWDED: f64 = 0.25;
const LEVEL: f64 = 0.02;

#[derive(Clone, Copy)]
pub(crate) struct Island {
    pub bounds: Bounds,
    pub facing: Facing,
}

/// Sums over a surface's triangles, from which follows how far it faces any point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Facing {
    area: f64,
    /// Of the normals times their areas.
    normals: DVec3,
    /// Of those times a point of their triangles.
    moments: f64,
    /// The longest side of the surface's box.
    length: f64,
}

impl Facing {
    /// The mean distance of a point in front of the triangles' planes, as a share of the surface's length.
    pub(crate) fn towards(self, point: DVec3) -> f64 {
        (self.normals.dot(point) - self.moments) / (self.area * self.length)
    }

    pub(crate) fn is_planar(self) -> bool {
        self.normals.length() > 0.9999 * self.area
    }
}

impl Island {
    fn add(&mut self, [a, b, c]: [DVec3; 3]) {
        let normal = (b - a).cross(c - a);
        self.bounds = self.bounds.union(Bounds { min: a.min(b).min(c), max: a.max(b).max(c) });
        let Facing { area, normals, moments, length } = &mut self.facing;
        (*area, *normals, *moments) = (*area + normal.length(), *normals + normal, *moments + normal.dot(a));
        *length = self.bounds.size().max_element();
    }
}

/// Triangles belong together if they have a corner in the same place.
pub(crate) fn islands(primitive: &Primitive) -> Vec<Island> {
    let (positions, triangles) = (primitive.positions(), primitive.triangles());
    let corners = |triangle: &[u32; 3]| triangle.map(|vertex| Vec3::from(positions[vertex as usize]).as_dvec3());
    let is_crowded = || {
        let (middle, whole) = (middle_bounds(positions).size(), primitive.bounds().size());
        middle.cmplt(CROWDED * whole).bitmask().count_ones() >= 2 || middle.cmplt(LEVEL * whole).any()
    };
    if triangles.len() > FEW_TRIANGLES && !is_crowded() {
        let mut whole = Island { bounds: primitive.bounds(), facing: Facing::default() };
        sample(triangles, FEW_TRIANGLES).for_each(|triangle| whole.add(corners(triangle)));
        return vec![whole];
    }

    // A union-find forest, in which each vertex starts below the first one in its place. Adding zero turns -0 into 0.
    let mut firsts = HashMap::with_capacity(positions.len());
    let place = |position: &[f32; 3]| position.map(|coordinate| (coordinate + 0.0).to_bits());
    let mut parents =
        Vec::from_iter(positions.iter().zip(0..).map(|(it, own)| *firsts.entry(place(it)).or_insert(own)));
    drop(firsts);
    for triangle in triangles {
        let roots = triangle.map(|vertex| root(&mut parents, vertex));
        let lowest = roots[0].min(roots[1]).min(roots[2]);
        roots.iter().for_each(|&root| parents[root as usize] = lowest);
    }
    let (mut islands, mut places) = (Vec::new(), vec![None; positions.len()]);
    for triangle in triangles {
        let corners = corners(triangle);
        let place = *places[root(&mut parents, triangle[0]) as usize].get_or_insert_with(|| {
            islands.push(Island { bounds: Bounds { min: corners[0], max: corners[0] }, facing: Facing::default() });
            islands.len() as u32 - 1
        });
        islands[place as usize].add(corners);
    }
    islands
}

fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
    while parents[vertex as usize] != vertex {
        parents[vertex as usize] = parents[parents[vertex as usize] as usize];
        vertex = parents[vertex as usize];
    }
    vertex
}
