//! Paying for a file's geometry from its counts, before anything is allocated.

use std::collections::HashSet;

use super::modes::Mode;
use super::scalars::Int;
use super::schema::{Accessor, Document, Primitive};
use super::splats;
use super::tree::Visit;
use crate::error::{LoadError, LoadErrorKind};
use crate::geometry::Topology;
use crate::load::budget::Budget;

/// Elements that an accessor without a buffer view may have, beyond one for each byte of input.
const BASE_UNBACKED_ELEMENTS: usize = 1 << 20;

/// A node in a scene, with its name and what is derived from it.
const NODE_BYTES: usize = 512;

const NORMAL_BYTES: usize = size_of::<[f32; 3]>();

pub(super) fn check(document: &Document, visits: &[Visit], meshes: &[usize], budget: &Budget) -> Result<(), LoadError> {
    let mut tally = Tally { document, budget, decoded: HashSet::new(), bytes: 0 };
    for primitive in meshes.iter().flat_map(|&mesh| &document.meshes[mesh].primitives) {
        tally.primitive(primitive)?;
    }
    tally.add(visits.len(), NODE_BYTES);
    for visit in visits.iter().filter(|visit| visit.is_shown) {
        let attributes = document.nodes[visit.node].extensions.instancing.attributes.values();
        let counts = attributes.map(|&accessor| tally.count(accessor)).collect::<Result<Vec<_>, _>>()?;
        tally.add(counts.into_iter().max().unwrap_or(0), size_of::<glam::Affine3>());
    }
    budget.spend(tally.bytes, 1, "its geometry")
}

/// The elements that reading an accessor would allocate. Those that reading refuses, with a better message, are 0.
pub(super) fn element_count(document: &Document, Int(index): Int, budget: &Budget) -> Result<usize, LoadError> {
    let Some(accessor) = document.accessors.get(index) else { return Ok(0) };
    let (count, input_bytes) = (accessor.count.0, usize::try_from(budget.input_bytes()).unwrap_or(usize::MAX));
    if let Some(Int(view)) = accessor.buffer_view {
        let compressed = document.buffer_views.get(view).and_then(|view| view.extensions.meshopt());
        let room = compressed.map_or(input_bytes, |view| view.count.0.saturating_mul(view.byte_stride.0));
        return Ok(if count > room { 0 } else { count });
    }
    if count.saturating_sub(input_bytes) > BASE_UNBACKED_ELEMENTS {
        let cause = format_args!("accessor {index} has no buffer view, and its count of {count} is too large");
        return Err(LoadError::new(LoadErrorKind::TooLarge, cause));
    }
    Ok(count)
}

struct Tally<'a> {
    document: &'a Document,
    budget: &'a Budget,
    decoded: HashSet<usize>,
    bytes: usize,
}

impl Tally<'_> {
    fn primitive(&mut self, primitive: &Primitive) -> Result<(), LoadError> {
        let (document, budget) = (self.document, self.budget);
        // The accessors of a Draco stream have no views, and their counts are all that is known of it.
        let count = |accessor: Int| match primitive.extensions.draco {
            Some(_) => Ok(document.accessors.get(accessor.0).map_or(0, |accessor| accessor.count.0)),
            None => element_count(document, accessor, budget),
        };
        let listed = primitive.indices.or(primitive.attributes.get("POSITION").copied()).map_or(Ok(0), count)?;
        let Ok(mode) = Mode::from_code(primitive.mode) else { return Ok(()) };
        let corners = listed.saturating_mul(mode.growth());
        self.add(corners, size_of::<u32>());

        // Flat shading can give every corner a vertex of its own.
        let is_flat = mode.topology() == Topology::Triangles && !primitive.attributes.contains_key("NORMAL");
        if !primitive.attributes.contains_key("NORMAL") {
            self.add(corners, NORMAL_BYTES);
        }
        // Sparse offsets are paid for when they are read.
        let is_sparse = |accessor: Int| document.accessors.get(accessor.0).is_some_and(Accessor::is_mostly_zero);
        let dense_offsets = primitive.targets.iter().flatten().filter(|&(_, &accessor)| !is_sparse(accessor));
        for (name, &accessor) in primitive.attributes.iter().chain(dense_offsets) {
            // An accessor is decoded whole once, and each further primitive keeps at most the vertices that it uses.
            let count = count(accessor)?;
            let kept = if is_flat { corners } else { count.min(corners) };
            let is_first_use = self.decoded.insert(accessor.0) || primitive.extensions.draco.is_some();
            self.add(if is_first_use { count.max(kept) } else { kept }, element_bytes(name));
        }
        Ok(())
    }

    fn count(&self, accessor: Int) -> Result<usize, LoadError> {
        element_count(self.document, accessor, self.budget)
    }

    fn add(&mut self, count: usize, bytes_each: usize) {
        self.bytes = self.bytes.saturating_add(count.saturating_mul(bytes_each));
    }
}

/// What an attribute takes for each vertex once it is decoded.
fn element_bytes(name: &str) -> usize {
    match name.split('_').next() {
        Some("POSITION" | "NORMAL") => 12,
        Some("TEXCOORD" | "JOINTS") => 8,
        Some("TANGENT" | "COLOR" | "WEIGHTS") => 16,
        // The coefficients, and the colours that they become.
        _ if name == splats::COEFFICIENTS => 28,
        _ if name == splats::OPACITY => 4,
        _ => 0,
    }
}
