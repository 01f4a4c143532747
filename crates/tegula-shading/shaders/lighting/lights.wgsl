// The lights of KHR_lights_punctual, and what one of them adds to a surface.

// import "brdf.wgsl"

// Illuminance is held to this, so that no product with it overflows.
const MOST_ILLUMINANCE: f32 = 1e15;

struct DirectionalLight {
    to_light: vec3f,
    illuminance: f32,
    color: vec3f,
}

// A point or spot light in shading space.
struct LocalLight {
    position: vec3f,
    // Zero for a light without a range.
    inverse_range_squared: f32,
    color: vec3f,
    intensity: f32,
    direction: vec3f,
    // The cosine of the outer angle: -1 for a point light.
    cone_cosine: f32,
    // One over the difference between the cosines of the inner and the outer angle.
    cone_sharpness: f32,
    range: f32,
}

fn reflect_directional_light(brdf: Brdf, light: DirectionalLight) -> vec3f {
    return light.color * reflect_light(brdf, light.to_light, light.illuminance);
}

fn reflect_local_light(brdf: Brdf, point: vec3f, light: LocalLight) -> vec3f {
    let offset = light.position - point;
    let distance_squared = max(dot(offset, offset), TINY);
    let reach = distance_squared * light.inverse_range_squared;
    if reach >= 1.0 || dot(offset, brdf.normal) <= 0.0 {
        return vec3f(0.0);
    }
    let inverse_distance = inverseSqrt(distance_squared);
    let to_light = offset * inverse_distance;
    var illuminance = min(light.intensity * inverse_distance * inverse_distance, MOST_ILLUMINANCE);
    illuminance *= 1.0 - reach * reach;
    if light.cone_cosine > -1.0 {
        let inside = saturate((-dot(to_light, light.direction) - light.cone_cosine) * light.cone_sharpness);
        illuminance *= inside * inside;
    }
    return light.color * reflect_light(brdf, to_light, illuminance);
}
