// Flat colour, plain or blended by the shader.

// import "cover.wgsl"

@group(0) @binding(0) var<uniform> color: vec4f;
@group(0) @binding(1) var below: texture_2d<f32>;

@fragment
fn fill() -> @location(0) vec4f {
    return color;
}

// The "difference" blend mode, which no fixed-function blend state can express.
@fragment
fn difference(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(abs(own_pixel(below, position).rgb - color.rgb), 1.0);
}

@group(0) @binding(2) var painted: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn fill_texture(@builtin(global_invocation_id) id: vec3u) {
    textureStore(painted, id.xy, color);
}

// The same blend mode in a tile shader, for the first pixel of each tile only.
@compute @workgroup_size(1)
fn difference_in_corner(@builtin(workgroup_id) tile: vec3u) {
    set_tile_pixel(0u, 64u * tile.xy, vec4f(abs(tile_pixel(below, 64u * tile.xy).rgb - color.rgb), 1.0));
}
