// A draw and a kernel whose results depend on everything that their constants make them read.
// Sums are of integers, so they do not depend on the order of invocations.

const TILE_WORDS: u32 = 4u;
const BUFFER_WORDS: u32 = 16u;

override SAMPLES: bool = false;
override READS_PIXEL: bool = false;
override READS_SAMPLE: bool = false;
override READS_DEPTH: bool = false;
override READS_BUFFER: bool = false;
override READS_TILES: bool = false;
override WRITES_BUFFER: bool = false;
override WRITES_TILES: bool = false;

struct Job {
    corners: array<vec4f, 3>,
    color: vec4u,
    size: vec2u,
    tiles: vec2u,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var sampled: texture_2d<f32>;
@group(0) @binding(2) var pixels: texture_2d<f32>;
@group(0) @binding(3) var multisampled: texture_multisampled_2d<f32>;
@group(0) @binding(4) var depths: texture_depth_2d;
@group(0) @binding(5) var<storage> words: array<u32>;
@group(0) @binding(6) var<storage> tile_values: array<u32>;
@group(0) @binding(7) var<storage, read_write> sums: array<atomic<u32>>;
@group(0) @binding(8) var<storage, read_write> tile_sums: array<atomic<u32>>;

fn levels(color: vec4f) -> vec4u {
    return vec4u(color * 255.0 + 0.5);
}

// Adds what is read from main memory and tile buffers to what was `seen` in the tile, and writes the buffers.
fn exchange(pixel: vec2u, tile: vec3u, seen: vec4u) -> vec4u {
    var value = job.color + seen;
    let spread = pixel.x + pixel.y * 3u;
    let tile_word = ((tile.z * job.tiles.y + tile.y) * job.tiles.x + tile.x) * TILE_WORDS + spread % TILE_WORDS;
    if SAMPLES {
        value += levels(textureLoad(sampled, job.size - 1u - pixel, 0)) * 3u;
    }
    if READS_BUFFER {
        value += words[spread % BUFFER_WORDS] % 251u;
    }
    if READS_TILES {
        value += tile_values[tile_word] % 241u;
    }
    let sum = value.x + value.y + value.z + value.w;
    if WRITES_BUFFER {
        atomicAdd(&sums[spread % BUFFER_WORDS], sum);
    }
    if WRITES_TILES {
        atomicAdd(&tile_sums[tile_word], sum);
    }
    return value;
}

@vertex
fn place(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return job.corners[corner];
}

struct Colors {
    @location(0) first: vec4f,
    @location(1) second: vec4f,
}

@fragment
fn shade(@builtin(position) position: vec4f) -> Colors {
    let pixel = vec2u(position.xy);
    var seen = vec4u(0u);
    if READS_PIXEL {
        seen += levels(own_pixel(pixels, position));
    }
    if READS_SAMPLE {
        seen += levels(own_sample(multisampled, position, 2u));
    }
    if READS_DEPTH {
        seen += u32(own_pixel_depth(depths, position) * 100.0);
    }
    let color = vec4f(exchange(pixel, vec3u(tile_of(position), layer_index()), seen) & vec4u(255u)) / 255.0;
    return Colors(color, color.gbra);
}

// Looks at one pixel in each column of its tile.
@compute @workgroup_size(64)
fn gather(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) column: u32) {
    let pixel = min(tile.xy * 64u + vec2u(column, column * 6u % 64u), job.size - 1u);
    var seen = vec4u(0u);
    if READS_PIXEL {
        seen += levels(tile_pixel(pixels, pixel));
    }
    if READS_SAMPLE {
        seen += levels(tile_sample(multisampled, pixel, 1u));
    }
    if READS_DEPTH {
        seen += u32(tile_pixel_depth(depths, pixel) * 100.0);
    }
    exchange(pixel, tile, seen);
}
