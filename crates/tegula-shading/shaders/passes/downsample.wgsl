// The end of a supersampled picture: each pixel is the mean of its toned samples, and is then encoded.

// import "../fullscreen.wgsl"
// import "../output/encode.wgsl"

struct Strip {
    // Samples along each side of a pixel.
    factor: u32,
    // The row of the picture at which it starts.
    top: f32,
}

@group(0) @binding(0) var<uniform> strip: Strip;
@group(0) @binding(1) var supersamples: texture_2d<f32>;
@group(0) @binding(2) var supersample_sampler: sampler;

@fragment
fn downsample(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let corner = (floor(position.xy) - vec2f(0.0, strip.top)) * f32(strip.factor);
    let texel = 1.0 / vec2f(textureDimensions(supersamples));
    // With an even factor, one read between four samples takes them all.
    let step = 2u - strip.factor % 2u;
    var sum = vec4f(0.0);
    for (var y = 0u; y < strip.factor; y += step) {
        for (var x = 0u; x < strip.factor; x += step) {
            let at = corner + vec2f(vec2u(x, y)) + 0.5 * f32(step);
            sum += textureSampleLevel(supersamples, supersample_sampler, at * texel, 0.0);
        }
    }
    return encode(sum * (f32(step * step) / f32(strip.factor * strip.factor)));
}
