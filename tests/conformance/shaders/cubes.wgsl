// Reads cubes. Every two columns of the target carry out one probe.

// import "cover.wgsl"

struct Ray {
    direction: vec3f,
    level: f32,
    ddx: vec3f,
    cube: u32,
    ddy: vec3f,
    reference: f32,
}

@group(0) @binding(0) var<storage> rays: array<Ray>;
@group(0) @binding(1) var sky: texture_cube<f32>;
@group(0) @binding(2) var skies: texture_cube_array<f32>;
@group(0) @binding(3) var distances: texture_depth_cube;
@group(0) @binding(4) var filtering: sampler;
@group(0) @binding(5) var comparing: sampler_comparison;

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return cover_corner(corner, 0.0);
}

fn ray_of(position: vec4f) -> Ray {
    return rays[u32(position.x) / 2u];
}

@fragment
fn at_level(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let ray = ray_of(position);
    return textureSampleLevel(sky, filtering, ray.direction, ray.level);
}

@fragment
fn with_gradients(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let ray = ray_of(position);
    return textureSampleGrad(sky, filtering, ray.direction, ray.ddx, ray.ddy);
}

// The direction is the probe's in its first pixel, and changes by its derivatives.
@fragment
fn implicit(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let ray = ray_of(position);
    let steps = position.xy - 2.0 * floor(0.5 * position.xy) - 0.5;
    return textureSample(sky, filtering, ray.direction + steps.x * ray.ddx + steps.y * ray.ddy);
}

// Alpha tells the number of cubes and their size.
@fragment
fn in_array(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let ray = ray_of(position);
    let color = textureSampleLevel(skies, filtering, ray.direction, ray.cube, ray.level);
    return vec4f(color.rgb, f32(100u * textureNumLayers(skies) + textureDimensions(skies).x));
}

@fragment
fn compared(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let ray = ray_of(position);
    return vec4f(textureSampleCompareLevel(distances, comparing, ray.direction, ray.reference));
}
