//! Repeatable randomness.

use glam::{FloatExt, Vec2};

/// A number from 0 to 1 that depends on nothing but `a` and `b`.
pub(super) fn random(a: u32, b: u32) -> f32 {
    // Any large odd multipliers do; the shifts carry their high bits back down.
    let mut bits = a.wrapping_add(1).wrapping_mul(0x9E37_79B1) ^ b.wrapping_add(1).wrapping_mul(0x85EB_CA77);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x2C1B_3C6D);
    bits = (bits ^ (bits >> 13)).wrapping_mul(0x297A_2D39);
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Smooth noise from 0 to 1 that tiles the unit square with `cells` cells a side, a power of two.
pub(super) fn noise(point: Vec2, cells: u32) -> f32 {
    let scaled = point * cells as f32;
    let cell = scaled.as_uvec2();
    let within = scaled - cell.as_vec2();
    let blend = within * within * (3.0 - 2.0 * within);
    let corner =
        |right: u32, down: u32| random((cell.x + right) & (cells - 1), ((cell.y + down) & (cells - 1)) + cells);
    corner(0, 0).lerp(corner(1, 0), blend.x).lerp(corner(0, 1).lerp(corner(1, 1), blend.x), blend.y)
}

/// [`noise`] with two finer layers on top.
pub(super) fn clouds(point: Vec2, cells: u32) -> f32 {
    noise(point, cells) * 0.55 + noise(point, cells * 2) * 0.28 + noise(point, cells * 8) * 0.17
}
