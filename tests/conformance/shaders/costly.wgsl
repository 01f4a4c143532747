// A vertex shader whose shared part takes as long as one likes. Every output needs it.

// import "corner.wgsl"

@group(0) @binding(1) var<uniform> rounds: u32;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) of_vertex: vec2f,
    @location(1) of_view: f32,
    @location(2) @interpolate(flat) key: u32,
}

// Each view lies a quarter further to the right.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    let corner = corners[index];
    // Newton's method comes to rest at the square root of red.
    var root = 1.0;
    for (var step = 0u; step < rounds; step++) {
        root = 0.5 * (root + corner.value.r / root);
    }
    let view = f32(amplification_id());
    let position = corner.position + vec4f(0.25 * view, 0.0, 0.001 * root, 0.0);
    return Varyings(position, vec2f(root, corner.value.g), root * view, u32(corner.value.b));
}

@fragment
fn shade(in: Varyings) -> @location(0) vec4f {
    return vec4f(in.of_vertex, in.of_view, f32(batch_key(in.key)));
}
