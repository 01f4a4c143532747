//! What is worked out about a lowered entry point before any Rust is written.

mod dependence;
mod derivative;
mod placement;
mod sharing;
mod slice;
mod staging;

pub(crate) use dependence::Dependence;
pub(crate) use derivative::resolve_derivatives;
pub(crate) use placement::place;
pub(crate) use sharing::{Split, split_views};
pub(crate) use slice::Slice;
pub(crate) use staging::stage_reads;
