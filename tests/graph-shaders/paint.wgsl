// Flat colour, plain or blended by the shader.

// import "cover.wgsl"

@group(0) @binding(0) var<uniform> color: vec4f;
@group(0) @binding(1) var below: texture_2d<f32>;

@fragment
fn fill() -> @location(0) vec4f {
    return color;
}

// The "difference" blend mode, which no fixed-function blend state can express.
@fragment
fn difference(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(abs(own_pixel(below, position).rgb - color.rgb), 1.0);
}
