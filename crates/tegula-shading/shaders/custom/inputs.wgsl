// What the renderer gives a user's pass.

// Where a view's picture lies in the whole one.
struct Magnified {
    // Of the whole picture, in its own pixels.
    size: vec2f,
    // The first of its rows that the view has.
    top: f32,
    // The view's pixels along the side of one of the picture's.
    factor: f32,
}

@group(0) @binding(1) var<uniform> magnified: Magnified;
@group(0) @binding(2) var given_colors: texture_2d<f32>;
@group(0) @binding(3) var given_color_samples: texture_multisampled_2d<f32>;
@group(0) @binding(4) var given_depths: texture_2d<f32>;
@group(0) @binding(5) var given_normals: texture_2d<u32>;
@group(0) @binding(6) var given_albedos: texture_2d<u32>;
@group(0) @binding(7) var given_instances: texture_2d<u32>;
