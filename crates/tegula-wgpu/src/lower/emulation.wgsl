// The markers that need resources of the device's own: a tile shader's writes, and mip level queries.

// `submit/write_back.wgsl` reads these two. A plane is one sample of one colour target: `location * samples + sample`.
struct TegulaWritten {
    samples: u32,
    // For each pixel, a bit for each plane that was written.
    planes: array<atomic<u32>>,
}

@group(3) @binding(0) var tegula_tile_values: texture_storage_2d_array<rgba32uint, write>;
@group(3) @binding(1) var<storage, read_write> tegula_written: TegulaWritten;
// One row of texels. Each level holds its own number.
@group(3) @binding(2) var tegula_level_numbers: texture_2d<f32>;

var<private> tegula_tile: vec2u;

fn tegula_begin_tile(workgroup: vec3u) {
    tegula_tile = workgroup.xy;
}

fn set_tile_sample_uint(location: u32, pixel: vec2u, sample_index: u32, color: vec4u) {
    let size = textureDimensions(tegula_tile_values);
    if all(pixel / 64u == tegula_tile) && all(pixel < size) && sample_index < tegula_written.samples {
        let plane = location * tegula_written.samples + sample_index;
        textureStore(tegula_tile_values, pixel, plane, color);
        atomicOr(&tegula_written.planes[pixel.y * size.x + pixel.x], 1u << plane);
    }
}

fn set_tile_pixel_uint(location: u32, pixel: vec2u, color: vec4u) {
    for (var sample_index = 0u; sample_index < tegula_written.samples; sample_index++) {
        set_tile_sample_uint(location, pixel, sample_index, color);
    }
}

fn set_tile_sample(location: u32, pixel: vec2u, sample_index: u32, color: vec4f) {
    set_tile_sample_uint(location, pixel, sample_index, bitcast<vec4u>(color));
}

fn set_tile_pixel(location: u32, pixel: vec2u, color: vec4f) {
    set_tile_pixel_uint(location, pixel, bitcast<vec4u>(color));
}

// A read whose footprint has as many texels, through the same sampler, gives the level that the driver chooses.
fn query_level(image: texture_2d<f32>, filtering: sampler, uv: vec2f) -> f32 {
    let scale = vec2f(textureDimensions(image)) / vec2f(textureDimensions(tegula_level_numbers));
    return min(textureSample(tegula_level_numbers, filtering, uv * scale).r, f32(textureNumLevels(image) - 1u));
}
