// The camera of a frame.
//
// Shading space has the world's axes, its origin at the eye, and a unit that makes the scene about one across. So
// nothing in a shader depends on where a model lies or how large it is.

// import "../math.wgsl"

struct View {
    clip_from_shading: mat4x4f,
    // From a fragment's (x, y, depth, 1) to a homogeneous point.
    shading_from_pixel: mat4x4f,
    // From a fragment's (x, y, 1) to the way that its ray travels, at any length.
    ray_from_pixel: mat3x3f,
    // The eye in the world is the sum of these two, which doubles the digits of an f32.
    eye_high: vec3f,
    // Shading units in one world unit.
    scale: f32,
    eye_low: vec3f,
    // What light is multiplied by before it is stored.
    exposure: f32,
    forward: vec3f,
    // In pixels.
    size: vec2f,
}

@group(0) @binding(0) var<uniform> view: View;

// The world-space step from the eye to the point `high + low`. Large coordinates cancel before anything is rounded.
fn offset_from_eye(high: vec3f, low: vec3f) -> vec3f {
    return (high - view.eye_high) + (low - view.eye_low);
}

// The unit vector along which the camera sees this pixel.
fn ray_through(pixel: vec2f) -> vec3f {
    return normalize(view.ray_from_pixel * vec3f(pixel, 1.0));
}

// The point in shading space that a pixel shows at this depth.
fn point_at(pixel: vec2f, depth: f32) -> vec3f {
    let point = view.shading_from_pixel * vec4f(pixel, depth, 1.0);
    // At the edge of a multisampled triangle, depth can be extrapolated to beyond infinity.
    return point.xyz * (1.0 / max(point.w, 1e-6));
}
