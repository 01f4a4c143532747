// Tile shaders and fragment shaders that keep four sums for each tile.

// import "corner.wgsl"

@group(0) @binding(1) var<uniform> size: vec2u;
@group(0) @binding(2) var color: texture_2d<f32>;
@group(0) @binding(3) var depth: texture_depth_2d;
@group(0) @binding(4) var color_samples: texture_multisampled_2d<f32>;
@group(0) @binding(5) var<storage, read_write> sums: array<atomic<u32>>;
@group(0) @binding(6) var<storage> totals: array<vec4u>;

fn tile_number(tile: vec3u) -> u32 {
    let tiles = (size + 63u) / 64u;
    return (tile.z * tiles.y + tile.y) * tiles.x + tile.x;
}

// Adds red to the first sum, and eighths of depth to the second. Each invocation takes a row.
@compute @workgroup_size(64)
fn add_pixels(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) row: u32) {
    let y = 64u * tile.y + row;
    for (var x = 64u * tile.x; x < min(64u * tile.x + 64u, size.x) && y < size.y; x++) {
        atomicAdd(&sums[4u * tile_number(tile)], u32(tile_pixel(color, vec2u(x, y)).r));
        atomicAdd(&sums[4u * tile_number(tile) + 1u], u32(8.0 * tile_pixel_depth(depth, vec2u(x, y))));
    }
}

// Adds the red of the samples of the tile's first pixel to the first sum, and digits of the ids to the third.
@compute @workgroup_size(1, 1, 4)
fn add_samples(
    @builtin(workgroup_id) tile: vec3u,
    @builtin(num_workgroups) tiles: vec3u,
    @builtin(local_invocation_index) sample_index: u32,
    @builtin(global_invocation_id) invocation: vec3u,
) {
    atomicAdd(&sums[4u * tile_number(tile)], u32(tile_sample(color_samples, 64u * tile.xy, sample_index).r));
    atomicMax(&sums[4u * tile_number(tile) + 2u], 100u * tiles.z + invocation.z);
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return corners[index].position;
}

// Counts samples in the fourth sum.
@fragment
fn count(@builtin(position) position: vec4f, @builtin(sample_mask) mask: u32) -> @location(0) vec4f {
    atomicAdd(&sums[4u * tile_number(vec3u(tile_of(position), layer_index())) + 3u], countOneBits(mask));
    return vec4f(f32(layer_index() + 1u));
}

@fragment
fn show_totals(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(totals[tile_number(vec3u(tile_of(position), layer_index()))]);
}
