// Scales each tile so that its brightest pixel is white.

// import "cover.wgsl"

const TILE_SIZE: u32 = 64u;

@group(0) @binding(0) var light: texture_2d<f32>;
// One entry per tile: the bits of its greatest value. Positive floats sort like their bits.
@group(0) @binding(1) var<storage, read_write> peaks_so_far: array<atomic<u32>>;
@group(0) @binding(2) var<storage> peaks: array<f32>;
@group(0) @binding(3) var<uniform> size: vec2u;

fn entry_of(tile: vec2u) -> u32 {
    return tile.y * ((size.x + TILE_SIZE - 1u) / TILE_SIZE) + tile.x;
}

@fragment
fn ramp(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(vec3f(floor(position.x) + 1.0), 1.0);
}

// The tile shader. Each invocation walks down one column of the tile.
@compute @workgroup_size(TILE_SIZE)
fn find_peak(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) column: u32) {
    var peak = 0.0;
    for (var row = 0u; row < TILE_SIZE; row++) {
        let pixel = min(tile.xy * TILE_SIZE + vec2u(column, row), size - 1u);
        peak = max(peak, tile_pixel(light, pixel).r);
    }
    atomicMax(&peaks_so_far[entry_of(tile.xy)], bitcast<u32>(peak));
}

@fragment
fn scale(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(own_pixel(light, position).rgb / peaks[entry_of(tile_of(position))], 1.0);
}
