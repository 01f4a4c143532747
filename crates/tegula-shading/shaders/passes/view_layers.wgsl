// Pictures with a layer for each view, in which a pass can sample neighbours without reaching into another view.

// import "../fullscreen.wgsl"
// import "../scene/view.wgsl"

@group(0) @binding(1) var stacked: texture_2d<f32>;
@group(0) @binding(2) var layered: texture_2d_array<f32>;
@group(0) @binding(3) var layer_sampler: sampler;
// Of the level that is drawn.
@group(0) @binding(4) var<uniform> size: vec2f;

// From a target in which the views lie below each other.
@fragment
fn separate(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return textureLoad(stacked, vec2i(position.xy + vec2f(0.0, views.each[amplification_id()].top)), 0);
}

@fragment
fn copy(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return textureLoad(layered, vec2i(position.xy), amplification_id(), 0);
}

// A tent over four by four texels of the level before, from four bilinear reads.
@fragment
fn halve(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var corner = 0u; corner < 4u; corner++) {
        let step = vec2f(vec2u(corner & 1u, corner >> 1u)) * 0.75 - 0.375;
        sum += 0.25 * textureSampleLevel(layered, layer_sampler, (position.xy + step) / size, amplification_id(), 0.0);
    }
    return sum;
}
