// Derivatives of interpolated values that pass through functions, branches, loops and a texture.

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

@group(0) @binding(0) var ramp: texture_2d<f32>;
@group(0) @binding(1) var ramp_sampler: sampler;

// One triangle over the whole target, in perspective.
@vertex
fn corner(@builtin(vertex_index) index: u32) -> Corner {
    let uv = vec2f(f32(index & 1u), f32(index >> 1u));
    let w = 1.0 + 0.5 * f32(index);
    return Corner(vec4f(uv * 4.0 - 1.0, 0.5, 1.0) * w, uv);
}

fn curve(uv: vec2f) -> f32 {
    var value = sin(3.0 * uv.x) * exp(uv.y) + sqrt(uv.x + 1.0) / (uv.y + 2.0) + atan2(uv.y + 1.0, uv.x + 0.5);
    if uv.x >= 0.0 {
        value += log(length(uv + 1.0)) - max(cos(uv.y), uv.x - 5.0) + abs(uv.y - 2.0);
    }
    for (var step = 0.0; step < uv.y + 1.0 - uv.y + 1.5; step += 1.0) {
        value = 0.5 * value + normalize(uv + step + 1.0).x;
    }
    return value + textureSampleLevel(ramp, ramp_sampler, 0.3 + 0.4 * uv, 0.0).r;
}

@fragment
fn value_and_slopes(in: Corner) -> @location(0) vec4f {
    let value = curve(in.uv);
    return vec4f(value, dpdx(value), dpdy(value), fwidth(value));
}

// Names that generated code uses too. This file must compile all the same.
const at = 1u;
const io = 2u;
const KERNELS = 3u;
