//! The rows of the triangle table, which has a column for each triangle of a batch.
//!
//! A plane is three rows: its slope along x, its slope along y, and its value at the tile's corner.

/// Two planes: the weights of the second and third corner, each divided by w.
pub const WEIGHTS: usize = 0;
/// The plane of one over w.
pub const INVERSE_W: usize = 6;
/// The plane of the depth.
pub const DEPTH: usize = 9;
/// The w of the second and third corner.
pub const CORNER_W: usize = 12;
/// Not zero where the triangle faces the viewer.
pub const FRONT_FACING: usize = 14;
/// The triangle's number in its draw.
pub const PRIMITIVE: usize = 15;

/// Four components for each of sixteen locations.
pub const VARYING_SLOTS: usize = 64;
/// All rows.
pub const ROWS: usize = varying(VARYING_SLOTS);

/// The first of a varying's three rows: its value at the first corner, and its steps to the other two.
pub const fn varying(slot: usize) -> usize {
    PRIMITIVE + 1 + 3 * slot
}
