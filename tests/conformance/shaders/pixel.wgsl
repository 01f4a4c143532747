// Covers the target and shows what other textures hold at each fragment's own pixel.

// import "cover.wgsl"

@group(0) @binding(0) var color: texture_2d<f32>;
@group(0) @binding(1) var id: texture_2d<u32>;
@group(0) @binding(2) var depth: texture_depth_2d;
@group(0) @binding(3) var color_samples: texture_multisampled_2d<f32>;
@group(0) @binding(4) var depth_samples: texture_depth_multisampled_2d;
@group(0) @binding(5) var id_samples: texture_multisampled_2d<u32>;

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return cover_corner(corner, 0.5);
}

@fragment
fn doubled(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return 2.0 * own_pixel(color, position);
}

@fragment
fn gathered(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let low_byte = own_pixel_uint(id, position).x & 0xffu;
    return vec4f(own_pixel(color, position).rg, f32(low_byte), own_pixel_depth(depth, position));
}

@fragment
fn own_depth(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(own_pixel_depth(depth, position));
}

@fragment
fn red_of_samples(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(
        own_sample(color_samples, position, 0u).r,
        own_sample(color_samples, position, 1u).r,
        own_sample(color_samples, position, 2u).r,
        own_sample(color_samples, position, 3u).r,
    );
}

@fragment
fn depth_of_samples(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(
        own_sample_depth(depth_samples, position, 0u),
        own_sample_depth(depth_samples, position, 1u),
        own_sample_depth(depth_samples, position, 2u),
        own_sample_depth(depth_samples, position, 3u),
    );
}

// Channel `i` of sample `i`.
@fragment
fn ids_of_samples(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(vec4u(
        own_sample_uint(id_samples, position, 0u).x,
        own_sample_uint(id_samples, position, 1u).y,
        own_sample_uint(id_samples, position, 2u).z,
        own_sample_uint(id_samples, position, 3u).w,
    ));
}

// Not an own-pixel read.
@fragment
fn left_neighbour(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return textureLoad(color, max(vec2i(position.xy) - vec2i(1, 0), vec2i(0)), 0);
}
