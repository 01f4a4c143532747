// The picture of the solid surfaces that refraction looks into, and its blurred levels.

// import "../fullscreen.wgsl"
// import "../output/radiance.wgsl"
// import "../samples.wgsl"

@group(0) @binding(1) var finer: texture_2d<f32>;
@group(0) @binding(2) var finer_samples: texture_multisampled_2d<f32>;
@group(0) @binding(3) var finer_sampler: sampler;
// Of the level that is drawn.
@group(0) @binding(4) var<uniform> size: vec2f;

@fragment
fn resolve_samples(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    if IS_MULTISAMPLED {
        for (var sample = 0u; sample < SAMPLES; sample++) {
            sum += own_sample(finer_samples, position, sample);
        }
    } else {
        sum = own_pixel(finer, position);
    }
    return min(sum / f32(SAMPLES), vec4f(MOST_RADIANCE));
}

// A tent over four by four texels of the level before, from four bilinear reads.
@fragment
fn halve(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var corner = 0u; corner < 4u; corner++) {
        let step = vec2f(vec2u(corner & 1u, corner >> 1u)) * 0.75 - 0.375;
        sum += 0.25 * textureSampleLevel(finer, finer_sampler, (position.xy + step) / size, 0.0);
    }
    return sum;
}
