// Tile shaders that write the colour targets of their pass. Each invocation takes a row of its tile.

@group(0) @binding(0) var<uniform> size: vec2u;
@group(0) @binding(1) var color: texture_2d<f32>;

// Mirrors each tile from left to right, in place.
@compute @workgroup_size(64)
fn mirror(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) row: u32) {
    let first = 64u * tile.xy + vec2u(0u, row);
    let width = min(size.x - first.x, 64u);
    for (var x = 0u; x < width && first.y < size.y; x++) {
        set_tile_pixel(0u, first + vec2u(x, 0u), tile_pixel(color, first + vec2u(width - 1u - x, 0u)));
    }
}

// Marks the diagonal in two targets, and tries the same in the tile to the right.
@compute @workgroup_size(64)
fn mark(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) row: u32) {
    let pixel = 64u * tile.xy + row;
    set_tile_pixel(0u, pixel, vec4f(0.5, 2.0, -1.0, 0.5));
    set_tile_pixel_uint(1u, pixel, vec4u(tile, row));
    set_tile_pixel(0u, pixel + vec2u(65u, 0u), vec4f(1.0));
}

// In the first column, row `n` gives its sample `n` that number and ten. Most such samples do not exist. The second column
// is written whole.
@compute @workgroup_size(64)
fn mark_samples(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) row: u32) {
    let first = 64u * tile.xy + vec2u(0u, row);
    set_tile_sample(0u, first, row, vec4f(f32(10u + row)));
    set_tile_pixel(0u, first + vec2u(1u, 0u), vec4f(5.0));
}
