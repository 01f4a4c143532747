// A corner of one triangle that covers the whole target.
fn cover_corner(corner: u32, depth: f32) -> vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, depth, 1.0);
}
