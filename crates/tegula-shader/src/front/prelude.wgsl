// Marker functions: what WGSL cannot say. Every shader can call them.
//
// The translator knows them by name. Their bodies are what they mean on a device that has nothing
// better; a device replaces those that it can do natively.

// Own-pixel reads, for fragment shaders. `position` is the fragment's @builtin(position).
// If the texture is an attachment of the running pass, a tile device reads it from tile memory.

fn own_pixel(image: texture_2d<f32>, position: vec4f) -> vec4f {
    return textureLoad(image, vec2i(position.xy), 0);
}

fn own_pixel_uint(image: texture_2d<u32>, position: vec4f) -> vec4u {
    return textureLoad(image, vec2i(position.xy), 0);
}

fn own_pixel_depth(image: texture_depth_2d, position: vec4f) -> f32 {
    return textureLoad(image, vec2i(position.xy), 0);
}

fn own_sample(image: texture_multisampled_2d<f32>, position: vec4f, sample_index: u32) -> vec4f {
    return textureLoad(image, vec2i(position.xy), i32(sample_index));
}

fn own_sample_uint(image: texture_multisampled_2d<u32>, position: vec4f, sample_index: u32) -> vec4u {
    return textureLoad(image, vec2i(position.xy), i32(sample_index));
}

fn own_sample_depth(image: texture_depth_multisampled_2d, position: vec4f, sample_index: u32) -> f32 {
    return textureLoad(image, vec2i(position.xy), i32(sample_index));
}

// Reads within its own tile, for a tile shader. `pixel` counts from the target's corner.

fn tile_pixel(image: texture_2d<f32>, pixel: vec2u) -> vec4f {
    return textureLoad(image, pixel, 0);
}

fn tile_pixel_uint(image: texture_2d<u32>, pixel: vec2u) -> vec4u {
    return textureLoad(image, pixel, 0);
}

fn tile_pixel_depth(image: texture_depth_2d, pixel: vec2u) -> f32 {
    return textureLoad(image, pixel, 0);
}

fn tile_sample(image: texture_multisampled_2d<f32>, pixel: vec2u, sample_index: u32) -> vec4f {
    return textureLoad(image, pixel, i32(sample_index));
}

fn tile_sample_uint(image: texture_multisampled_2d<u32>, pixel: vec2u, sample_index: u32) -> vec4u {
    return textureLoad(image, pixel, i32(sample_index));
}

fn tile_sample_depth(image: texture_depth_multisampled_2d, pixel: vec2u, sample_index: u32) -> f32 {
    return textureLoad(image, pixel, i32(sample_index));
}

// Writes within its own tile, for a tile shader: to all samples of a pixel, or to one. `location` is a constant, the number
// of a colour target. They land when the shader ends, so it reads what was there before. Every device replaces these bodies.

fn set_tile_pixel(location: u32, pixel: vec2u, color: vec4f) {}

fn set_tile_pixel_uint(location: u32, pixel: vec2u, color: vec4u) {}

fn set_tile_sample(location: u32, pixel: vec2u, sample_index: u32, color: vec4f) {}

fn set_tile_sample_uint(location: u32, pixel: vec2u, sample_index: u32, color: vec4u) {}

// The column and row of the tile that holds a fragment. On a tile device it is the same for a whole batch.
fn tile_of(position: vec4f) -> vec2u {
    return vec2u(position.xy) / 64u;
}

// For fragment shaders: drops the fragment's samples whose bits are not set in `mask`, before depth is written. With none
// left it leaves no trace in any target, but unlike `discard` it still writes buffers. This body knows one sample only.
fn keep_samples(mask: u32) {
    if (mask & 1u) == 0u {
        discard;
    }
}

// Vertex amplification. These bodies are those of a draw with one view, one layer and one viewport.

// Which of the draw's views this is, and how many it has. For vertex and fragment shaders.
fn amplification_id() -> u32 {
    return 0u;
}

fn amplification_count() -> u32 {
    return 1u;
}

// For vertex shaders: where the triangle goes, before its view's offsets are added. Its first corner decides,
// and it decides once for all views.
fn set_layer(layer: u32) {}

fn set_viewport(viewport: u32) {}

// For fragment shaders: where the triangle went.
fn layer_index() -> u32 {
    return 0u;
}

fn viewport_index() -> u32 {
    return 0u;
}

// The author's promise that a value is the same for all views, although it is computed from the id.

fn shared_f32(value: f32) -> f32 {
    return value;
}

fn shared_vec2(value: vec2f) -> vec2f {
    return value;
}

fn shared_vec3(value: vec3f) -> vec3f {
    return value;
}

fn shared_vec4(value: vec4f) -> vec4f {
    return value;
}

// Indirect command buffers: `IndirectCommand` and `CommandRange` of the device API.

struct Command {
    state: u32,
    count: u32,
    instance_count: u32,
    first: u32,
    base_vertex: i32,
    first_instance: u32,
    order: vec2u,
}

struct Commands {
    first: u32,
    count: atomic<u32>,
    slots: array<Command>,
}

// For compute shaders: the `first` of the indirect command that the workgroup belongs to, and 0 in a direct dispatch.
fn command_argument() -> u32 {
    return 0u;
}

// The mean of four comparisons, half a texel to each side of `uv` along both axes. With a linear sampler that is a
// filter over three by three texels, which a device may read at once.
fn sample_compare_tent(
    maps: texture_depth_2d_array,
    comparing: sampler_comparison,
    uv: vec2f,
    layer: u32,
    depth: f32,
) -> f32 {
    let low = uv - 0.5 / vec2f(textureDimensions(maps));
    let high = uv + (uv - low);
    return 0.25 * (textureSampleCompareLevel(maps, comparing, low, layer, depth)
        + textureSampleCompareLevel(maps, comparing, vec2f(high.x, low.y), layer, depth)
        + textureSampleCompareLevel(maps, comparing, vec2f(low.x, high.y), layer, depth)
        + textureSampleCompareLevel(maps, comparing, high, layer, depth));
}

// For fragment shaders: the mip level that `textureSample` would read, with the weight of the next as its fraction. This
// body takes the sampler for a trilinear one without anisotropy. Every device replaces it.
fn query_level(image: texture_2d<f32>, filtering: sampler, uv: vec2f) -> f32 {
    let texels = uv * vec2f(textureDimensions(image));
    return clamp(log2(max(length(dpdx(texels)), length(dpdy(texels)))), 0.0, f32(textureNumLevels(image) - 1u));
}

// The bound texture table. `entry` may differ between invocations; one past the end reads zeros,
// which is all that these bodies know: every device replaces the last three.

fn sample_table(entry: u32, uv: vec2f) -> vec4f {
    return sample_table_grad(entry, uv, dpdx(uv), dpdy(uv));
}

fn sample_table_grad(entry: u32, uv: vec2f, ddx: vec2f, ddy: vec2f) -> vec4f {
    return vec4f(0.0);
}

// The same where `ddx` and `ddy` are the derivatives of `uv`, and all fragments of a triangle get here with one `entry`.
// A GPU then takes the derivatives itself, which is quicker.
fn sample_table_flat(entry: u32, uv: vec2f, ddx: vec2f, ddy: vec2f) -> vec4f {
    return vec4f(0.0);
}

fn sample_table_level(entry: u32, uv: vec2f, level: f32) -> vec4f {
    return vec4f(0.0);
}

// Returns `key`, which must be a flat input of the fragment shader, such as a material's index.
// A device may shade fragments with equal keys together, so that all that follows from the key is
// computed once. A shader has at most one key.
fn batch_key(key: u32) -> u32 {
    return key;
}

// Reductions over the active invocations that happen to run together, which may be this one alone.
// Their results are the same for all of those, so loops and loads that follow from them stay scalar.

fn lanes_min(value: u32) -> u32 {
    return value;
}

fn lanes_max(value: u32) -> u32 {
    return value;
}

fn lanes_or(value: u32) -> u32 {
    return value;
}

fn lanes_any(value: bool) -> bool {
    return value;
}
