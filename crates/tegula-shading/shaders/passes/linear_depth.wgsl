// The depth result: from a depth buffer to distances along the view axis, in the world's units.

// import "../fullscreen.wgsl"
// import "../scene/view.wgsl"

@group(0) @binding(1) var depths: texture_depth_2d;

@fragment
fn linearize(@builtin(position) position: vec4f) -> @location(0) f32 {
    let view = view_at(position);
    let depth = own_pixel_depth(depths, position);
    let fraction = view.distance_from_depth.xz * depth + view.distance_from_depth.yw;
    return select(0.0, fraction.x / (fraction.y * view.scale), depth > 0.0);
}
