// Darkens a picture towards its corners.

struct Lens {
    // In pixels.
    center: vec2f,
    // The share of the light that the corners lose.
    strength: f32,
}

@group(0) @binding(0) var<uniform> lens: Lens;
@group(0) @binding(1) var picture: texture_2d<f32>;

// One triangle over the whole target.
@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn darken(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let offset = position.xy / lens.center - 1.0;
    let color = own_pixel(picture, position);
    return vec4f(color.rgb * (1.0 - lens.strength * dot(offset, offset) / 2.0), color.a);
}
