// One triangle that covers the whole target, at the background's depth.

fn corner_of_target(corner: u32) -> vec4f {
    return vec4f(select(-1.0, 3.0, corner == 1u), select(-1.0, 3.0, corner == 2u), 0.0, 1.0);
}

@vertex
fn cover_target(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return corner_of_target(corner);
}
