//! `EXT_meshopt_compression` and `KHR_meshopt_compression`: buffer views that are stored compressed.

use meshoptimizer_rs::{Error, Limits, Workspace, codec};

use super::schema::Meshopt;
use crate::error::LoadError;
use crate::input::guarded;
use crate::load::budget::Budget;

/// No stream shrinks further: a block of 256 vertices takes at least a byte for each four bytes of the stride.
const MAX_RATIO: usize = 1024;

type Stream = fn(usize, usize, &[u8], &mut Workspace) -> Result<Vec<u8>, Error>;
type Filter = fn(&mut [u8], usize, usize, &mut Workspace) -> Result<(), Error>;

pub(super) fn decode(view: &Meshopt, source: &[u8], budget: &Budget) -> Result<Vec<u8>, LoadError> {
    let stream: Stream = match view.mode.as_str() {
        "ATTRIBUTES" => codec::decode_vertex_buffer,
        "TRIANGLES" => codec::decode_index_buffer,
        "INDICES" => codec::decode_index_sequence,
        other => return Err(LoadError::invalid(format_args!("{other:?} is not a meshopt mode"))),
    };
    let filter: Option<Filter> = match view.filter.as_deref() {
        None | Some("NONE") => None,
        Some("OCTAHEDRAL") => Some(codec::decode_filter_oct),
        Some("QUATERNION") => Some(codec::decode_filter_quat),
        Some("EXPONENTIAL") => Some(codec::decode_filter_exp),
        Some("COLOR") => Some(codec::decode_filter_color),
        Some(other) => return Err(LoadError::invalid(format_args!("{other:?} is not a meshopt filter"))),
    };
    let damaged = |cause: String| LoadError::invalid(cause).within("damaged meshopt data");
    let (count, stride) = (view.count.0, view.byte_stride.0);
    if count.saturating_mul(stride) / MAX_RATIO > source.len() {
        return Err(damaged(format!("{} bytes cannot hold {count} elements", source.len())));
    }
    budget.spend(count, stride, "a compressed buffer view")?;
    let run = || {
        let mut workspace = Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
        let mut bytes = stream(count, stride, source, &mut workspace)?;
        filter.map_or(Ok(()), |filter| filter(&mut bytes, count, stride, &mut workspace)).map(|()| bytes)
    };
    guarded(|| run().map_err(|error| error.to_string())).flatten().map_err(damaged)
}
