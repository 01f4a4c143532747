// One triangle over the whole target that the near plane and the sides cut. It shows both stages' view.

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) view: u32,
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32, @builtin(view_index) view: u32) -> Varyings {
    let along = vec2f(f32(corner & 1u), f32(corner >> 1u));
    return Varyings(vec4f(100.0 * along - 2.0, 0.5 - along.x - along.y, 1.0), view);
}

@fragment
fn fragment(in: Varyings, @builtin(view_index) view: u32) -> @location(0) vec4u {
    return vec4u(in.view, view, 1u, 1u);
}
