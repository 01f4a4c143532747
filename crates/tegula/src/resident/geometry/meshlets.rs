//! A box and a cone of normals for each run of a submesh's triangles.
//!
//! After Shirman and Abi-Ezzi, "The Cone of Normals Technique for Fast Processing of Curved Patches" (1993).

use glam::Vec3A;
use rayon::prelude::*;
use tegula_shading::meshlets::{MESHLET_TRIANGLES, Meshlet};

use super::page::Placed;

/// Added to the sine of a cone's angle. A triangle that is seen nearly edge on can turn over as its corners are rounded.
const SPARE: f32 = 0.03;
/// A spread with which no eye sees only backs.
const ALL_AROUND: f32 = 2.0;

pub(super) fn of<'a>(placed: &'a Placed<'a>) -> impl ParallelIterator<Item = Meshlet> + 'a {
    // Cross products of a mesh's own lengths need not fit an f32.
    let unit = (1.0 / placed.submesh.primitive.bounds().size().max_element()) as f32;
    placed.submesh.indices.par_chunks(3 * MESHLET_TRIANGLES as usize).map(move |indices| meshlet(placed, indices, unit))
}

fn meshlet(&Placed { submesh, origin, .. }: &Placed<'_>, indices: &[u32], unit: f32) -> Meshlet {
    let (mut min, mut max) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY);
    let mut normals = [Vec3A::ZERO; MESHLET_TRIANGLES as usize];
    for (normal, triangle) in normals.iter_mut().zip(indices.as_chunks::<3>().0) {
        let [a, b, c] = triangle.map(|vertex| Vec3A::from(submesh.position(vertex) - origin));
        (min, max) = (min.min(a).min(b).min(c), max.max(a).max(b).max(c));
        *normal = ((b - a) * unit).cross((c - a) * unit).normalize_or_zero();
    }
    let axis = normals.iter().sum::<Vec3A>().normalize_or_zero();
    let cosine =
        normals.iter().filter(|&&normal| normal != Vec3A::ZERO).map(|normal| normal.dot(axis)).fold(1.0, f32::min);
    let center = min / 2.0 + max / 2.0;
    Meshlet {
        center: center.into(),
        // The rounding of the centre is added, since a small meshlet can lie far out in its mesh.
        half_size: (max / 2.0 - min / 2.0 + center.abs() * 1e-6).into(),
        spread: if cosine > 0.0 { (1.0 - cosine * cosine).sqrt() + SPARE } else { ALL_AROUND },
        axis: axis.into(),
        ..Default::default()
    }
}
