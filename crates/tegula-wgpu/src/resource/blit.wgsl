// Fills a target from one other image.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var source_depth: texture_depth_2d;
@group(0) @binding(2) var source_depth_samples: texture_depth_multisampled_2d;

// One triangle over the whole target.
@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

// How much of texel `at` of the next level lies over each of the three texels from `2 * at` on.
fn area_weights(at: u32, side: u32) -> vec3f {
    if side % 2u == 0u {
        return vec3f(0.5, 0.5, 0.0);
    }
    if side == 1u {
        return vec3f(1.0, 0.0, 0.0);
    }
    let half = side / 2u;
    return vec3f(vec3u(half - at, half, at + 1u)) / f32(side);
}

// A texel without weight is not added, because it may be infinite or lie past the edge.
fn weighted(value: vec4f, weight: f32) -> vec4f {
    return select(vec4f(0.0), value * weight, weight > 0.0);
}

fn row_mean(first: vec2u, weights: vec3f) -> vec4f {
    return weighted(textureLoad(source, first, 0), weights.x)
        + weighted(textureLoad(source, first + vec2u(1u, 0u), 0), weights.y)
        + weighted(textureLoad(source, first + vec2u(2u, 0u), 0), weights.z);
}

@fragment
fn halve(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let at = vec2u(position.xy);
    let size = textureDimensions(source);
    let across = area_weights(at.x, size.x);
    let down = area_weights(at.y, size.y);
    return weighted(row_mean(2u * at, across), down.x)
        + weighted(row_mean(2u * at + vec2u(0u, 1u), across), down.y)
        + weighted(row_mean(2u * at + vec2u(0u, 2u), across), down.z);
}

// The same where both sides are even, with four loads instead of nine.
@fragment
fn halve_even(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let first = 2u * vec2u(position.xy);
    let top = textureLoad(source, first, 0) + textureLoad(source, first + vec2u(1u, 0u), 0);
    let bottom = textureLoad(source, first + vec2u(0u, 1u), 0) + textureLoad(source, first + vec2u(1u, 1u), 0);
    return 0.25 * (top + bottom);
}

@fragment
fn depth(@builtin(position) position: vec4f) -> @location(0) f32 {
    return textureLoad(source_depth, vec2u(position.xy), 0);
}

@fragment
fn first_depth_sample(@builtin(position) position: vec4f) -> @builtin(frag_depth) f32 {
    return textureLoad(source_depth_samples, vec2u(position.xy), 0);
}
