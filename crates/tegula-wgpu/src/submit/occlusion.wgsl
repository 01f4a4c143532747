// Adds up a target in which every sample has counted the fragments that reached it.

// A 64-bit sum.
struct Total {
    low: atomic<u32>,
    high: atomic<u32>,
}

@group(0) @binding(0) var<storage, read_write> total: Total;
@group(0) @binding(1) var pixels: texture_2d<f32>;
@group(0) @binding(2) var samples: texture_multisampled_2d<f32>;

// Each invocation adds this many pixels of a row, so that few of them contend for the total.
const RUN = 16u;

fn add(count: u32) {
    if count != 0u && atomicAdd(&total.low, count) > ~count {
        atomicAdd(&total.high, 1u);
    }
}

@compute @workgroup_size(1, 64)
fn add_pixels(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(pixels);
    var count = 0u;
    for (var x = id.x * RUN; x < min((id.x + 1u) * RUN, size.x) && id.y < size.y; x++) {
        count += u32(textureLoad(pixels, vec2u(x, id.y), 0).r);
    }
    add(count);
}

@compute @workgroup_size(1, 64)
fn add_samples(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(samples);
    var count = 0u;
    for (var x = id.x * RUN; x < min((id.x + 1u) * RUN, size.x) && id.y < size.y; x++) {
        for (var index = 0; index < 4; index++) {
            count += u32(textureLoad(samples, vec2u(x, id.y), index).r);
        }
    }
    add(count);
}
