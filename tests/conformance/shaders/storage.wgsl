// Kernels and a fragment shader that read and write textures.

// import "cover.wgsl"

@group(0) @binding(0) var counts: texture_storage_2d<r32uint, read_write>;
@group(0) @binding(1) var colors: texture_storage_2d_array<rgba8unorm, write>;
@group(0) @binding(2) var light: texture_storage_2d<rgba16float, read_write>;
@group(0) @binding(3) var given: texture_storage_2d<rgba32float, read>;

// Doubles each texel and adds its place, in two steps.
@compute @workgroup_size(8, 8)
fn count(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < textureDimensions(counts)) {
        textureStore(counts, id.xy, 2u * textureLoad(counts, id.xy));
        textureStore(counts, id.xy, textureLoad(counts, id.xy) + 100u * id.y + id.x);
    }
}

@compute @workgroup_size(8, 8)
fn paint(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < textureDimensions(colors)) {
        textureStore(colors, id.xy, id.z, vec4f(vec3f(id), f32(textureNumLayers(colors))) / 255.0);
    }
}

// Writes beside the texture, and to a layer that it lacks.
@compute @workgroup_size(1)
fn stray() {
    let size = vec2i(textureDimensions(colors));
    textureStore(colors, vec2i(size.x, 0), 0, vec4f(1.0));
    textureStore(colors, vec2i(0, -1), 0, vec4f(1.0));
    textureStore(colors, size - 1, textureNumLayers(colors), vec4f(1.0));
}

@compute @workgroup_size(1)
fn accumulate(@builtin(global_invocation_id) id: vec3u) {
    textureStore(light, id.xy, textureLoad(light, id.xy) + textureLoad(given, id.xy));
}

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return cover_corner(corner, 0.0);
}

// Shows the count that it finds and adds one, but not in odd columns, where it is discarded in between.
@fragment
fn visit(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2u(position.xy);
    let found = textureLoad(counts, pixel);
    if pixel.x % 2u == 1u {
        discard;
    }
    textureStore(counts, pixel, found + 1u);
    return vec4f(f32(found.x));
}
