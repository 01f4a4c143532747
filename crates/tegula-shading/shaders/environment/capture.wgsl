// The first step for an environment: draws it, unblurred, into the first level of the specular map.

// import "../fullscreen.wgsl"
// import "maps.wgsl"
// import "studio.wgsl"

@group(0) @binding(0) var panorama: texture_2d<f32>;

// The part of the panorama that is left out, since a light stands for it.
struct Cutout {
    direction: vec3f,
    // Of its half angle. Above 1 if there is none.
    cosine: f32,
    // The most that it keeps.
    ceiling: vec3f,
}

@group(0) @binding(1) var<uniform> cutout: Cutout;

const CAPTURE_SIZE: vec2f = vec2f(f32(SPECULAR_WIDTH), f32(SPECULAR_WIDTH / 2u));

@fragment
fn capture_studio(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(studio_radiance(direction_from_map(position.xy / CAPTURE_SIZE)), 1.0);
}

// The exact mean over the texel's area, so that a sun of one pixel keeps its power. For a smaller panorama the area
// grows to one of its pixels, which is bilinear filtering.
@fragment
fn capture_panorama(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let size = vec2i(textureDimensions(panorama));
    let ratio = vec2f(size) / CAPTURE_SIZE;
    let extent = max(ratio, vec2f(1.0));
    let low = position.xy * ratio - 0.5 * extent;
    let steps = vec2i(ceil(extent)) + 1;
    var sum = vec3f(0.0);
    for (var y = 0; y < steps.y; y++) {
        for (var x = 0; x < steps.x; x++) {
            let corner = floor(low) + vec2f(f32(x), f32(y));
            let overlap = max(min(corner + 1.0, low + extent) - max(corner, low), vec2f(0.0));
            let texel = vec2i((i32(corner.x) + size.x) % size.x, clamp(i32(corner.y), 0, size.y - 1));
            sum += textureLoad(panorama, texel, 0).rgb * (overlap.x * overlap.y);
        }
    }
    let mean = sum / (extent.x * extent.y);
    let is_cut_out = dot(direction_from_map(position.xy / CAPTURE_SIZE), cutout.direction) > cutout.cosine;
    return vec4f(select(mean, min(mean, cutout.ceiling), is_cut_out), 1.0);
}
