//! Which patch owns each corner and edge of a surface. `shaders/detail/curves.wgsl` says what for.

use std::collections::HashMap;

use tegula_device::Device;
use tegula_shading::curves::{REVERSED, Seams};

use super::page::{Page, Placed};
use crate::Result;

/// How far a patch can stand out from its triangle, for each unit of an edge's `bend`.
const BULGE_PER_BEND: f64 = 0.3;
/// The same for each unit of its longest edge.
pub(super) const MOST_BULGE: f64 = 2.0 * BULGE_PER_BEND;

/// An edge as one of its triangles has it.
#[derive(Clone, Copy)]
struct Side {
    /// Of its first corner, in the page's indices.
    place: u32,
    /// The owner of that corner.
    from: u32,
    /// How far the other end lies from the tangent plane, for both ends together.
    bend: f32,
}

/// Joins the submeshes of `surface` wherever their positions are equal. Returns how far its patches can bulge.
pub(super) fn upload(device: &Device, page: &Page, surface: &[&Placed<'_>]) -> Result<f64> {
    let mut corners = HashMap::new();
    let sides = Vec::from_iter(surface.iter().map(|placed| sides_of(placed, &mut corners)));
    let key = |triangle: &[Side; 3], side: usize| {
        let (from, to) = (triangle[side].from, triangle[(side + 1) % 3].from);
        (from.min(to), from.max(to))
    };
    // The side that bends most owns an edge, so that the rim of a cylinder is round, whatever its cap says.
    let mut edges = HashMap::new();
    for (triangle, side) in sides.iter().flatten().flat_map(|triangle| (0..3).map(move |side| (triangle, side))) {
        let owner: &mut Side = edges.entry(key(triangle, side)).or_insert(triangle[side]);
        if triangle[side].bend > owner.bend {
            *owner = triangle[side];
        }
    }
    for (placed, triangles) in surface.iter().zip(&sides) {
        let seams_of = |triangle: &[Side; 3]| Seams {
            primitive: placed.part as u32,
            corners: triangle.map(|side| side.from),
            edges: [0, 1, 2].map(|side| {
                let owner = edges[&key(triangle, side)];
                if owner.from == triangle[side].from { owner.place } else { owner.place | REVERSED }
            }),
        };
        let offset = u64::from(placed.start.indices / 3) * size_of::<Seams>() as u64;
        device.write_buffer(&page.seams, offset, &Vec::from_iter(triangles.iter().map(seams_of)))?;
    }
    Ok(edges.values().map(|side| f64::from(side.bend)).fold(0.0, f64::max) * BULGE_PER_BEND)
}

/// `corners` has the owner of each position so far, which is its first use.
fn sides_of(&Placed { submesh, start, .. }: &Placed<'_>, corners: &mut HashMap<[u32; 3], u32>) -> Vec<[Side; 3]> {
    let sides = |(triangle, first): (&[u32; 3], u32)| {
        [0, 1, 2].map(|side| {
            let (a, b, place) = (triangle[side], triangle[(side + 1) % 3], first + side as u32);
            // Adding zero turns -0 into 0.
            let from = *corners.entry((submesh.position(a) + 0.0).to_array().map(f32::to_bits)).or_insert(place);
            let edge = submesh.position(b) - submesh.position(a);
            // The last term is for the rounding of packed normals.
            let bend =
                edge.dot(submesh.normal(a)).abs() + edge.dot(submesh.normal(b)).abs() + edge.abs().max_element() * 1e-3;
            Side { place, from, bend }
        })
    };
    submesh.indices.as_chunks().0.iter().zip((start.indices..).step_by(3)).map(sides).collect()
}
