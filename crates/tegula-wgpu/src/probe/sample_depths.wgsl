// A surface whose depth is a half at the centre of a target of one pixel, and grows to the right.

@group(0) @binding(0) var depths: texture_depth_multisampled_2d;
@group(0) @binding(1) var<storage, read_write> first_depth: f32;

@vertex
fn slope(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    let place = vec2f(vec2u(corner & 1u, corner >> 1u)) * 4.0 - 1.0;
    return vec4f(place, 0.5 + 0.125 * place.x, 1.0);
}

@compute @workgroup_size(1)
fn read_first_depth() {
    first_depth = textureLoad(depths, vec2u(0u), 0);
}
