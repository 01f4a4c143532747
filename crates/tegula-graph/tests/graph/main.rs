//! The frame graph, as its users see it.
//!
//! Tests that need the GPU device are skipped with a notice where there is no graphics driver;
//! `TEGULA_REQUIRE_GPU=1` makes that a failure.

mod errors;
mod explaining;
mod fusing;
mod memory;
mod merging;
mod ordering;
mod pictures;
mod random;
mod support;
mod writing;
