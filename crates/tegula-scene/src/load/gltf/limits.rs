//! Refusing, before anything is allocated, a file whose counts are out of all proportion to its size.

use std::collections::HashSet;

use super::scalars::Int;
use super::schema::Document;
use super::tree::Visit;
use crate::error::{LoadError, LoadErrorKind};

/// Geometry that any file may decode to. Sharing accessors lets an honest small file describe a lot.
const BASE_BYTES: u64 = 2 << 30;

/// Geometry that each byte of input adds to that. Quantized strips without normals grow about twentyfold.
const BYTES_PER_INPUT_BYTE: u64 = 64;

/// Elements that an accessor without a buffer view may have, beyond one for each byte of input.
const BASE_UNBACKED_ELEMENTS: u64 = 1 << 20;

/// The largest decoded element: four floats.
const ELEMENT_BYTES: u64 = 16;

pub(super) fn check(
    document: &Document,
    visits: &[Visit],
    meshes: &[usize],
    input_bytes: u64,
) -> Result<(), LoadError> {
    let mut tally = Tally { document, input_bytes, decoded: HashSet::new(), bytes: 0 };
    for primitive in meshes.iter().flat_map(|&mesh| &document.meshes[mesh].primitives) {
        let corners = primitive.indices.map(|indices| tally.count(indices)).transpose()?;
        tally.add(corners.unwrap_or(0), size_of::<u32>() as u64);
        for &accessor in primitive.attributes.values() {
            // An accessor is decoded whole once, and each further primitive keeps at most the vertices that it uses.
            let count = tally.count(accessor)?;
            let is_first_use = tally.decoded.insert(accessor.0);
            tally.add(if is_first_use { count } else { count.min(corners.unwrap_or(count)) }, ELEMENT_BYTES);
        }
    }
    for visit in visits {
        for &accessor in document.nodes[visit.node].extensions.instancing.attributes.values() {
            let count = tally.count(accessor)?;
            tally.add(count, size_of::<glam::Affine3>() as u64);
        }
    }
    let limit = BASE_BYTES + input_bytes.saturating_mul(BYTES_PER_INPUT_BYTE);
    if tally.bytes > limit {
        let (wanted, limit) = (tally.bytes >> 20, limit >> 20);
        let cause = format_args!("the geometry would take {wanted} MiB; a model of this size may take {limit} MiB");
        return Err(LoadError::new(LoadErrorKind::TooLarge, cause));
    }
    Ok(())
}

struct Tally<'a> {
    document: &'a Document,
    input_bytes: u64,
    decoded: HashSet<usize>,
    bytes: u64,
}

impl Tally<'_> {
    /// The elements that reading an accessor would allocate. Those that reading refuses, with a better message, are 0.
    fn count(&self, Int(index): Int) -> Result<u64, LoadError> {
        let Some(accessor) = self.document.accessors.get(index) else { return Ok(0) };
        let count = accessor.count.0 as u64;
        if accessor.buffer_view.is_some() {
            return Ok(if count > self.input_bytes { 0 } else { count });
        }
        if count > BASE_UNBACKED_ELEMENTS + self.input_bytes {
            let cause = format_args!("accessor {index} has no buffer view, and its count of {count} is too large");
            return Err(LoadError::new(LoadErrorKind::TooLarge, cause));
        }
        Ok(count)
    }

    fn add(&mut self, count: u64, bytes_each: u64) {
        self.bytes = self.bytes.saturating_add(count.saturating_mul(bytes_each));
    }
}
