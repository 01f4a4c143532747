// The lights of KHR_lights_punctual, and what one of them adds to a surface.

// import "brdf.wgsl"

// Illuminance is held to this, so that no product with it overflows.
const MOST_ILLUMINANCE: f32 = 1e15;

// For the debug view: each local light that is tried adds 1, and nothing else adds anything.
override COUNTS_LIGHTS: bool = false;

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

// Whether any of the light's sphere, or of its cone within that, is on the inner side of the plane.
fn reaches(light: LocalLight, plane: vec4f) -> bool {
    var reach = light.range;
    if light.cone_cosine > -1.0 {
        // The cosine between the plane's normal and the nearest direction in the cone.
        let cosine = dot(plane.xyz, light.direction);
        let sines = sqrt(max((1.0 - cosine * cosine) * (1.0 - light.cone_cosine * light.cone_cosine), 0.0));
        reach *= select(max(cosine * light.cone_cosine + sines, 0.0), 1.0, cosine >= light.cone_cosine);
    }
    return dot(plane.xyz, light.position) + plane.w + reach >= 0.0;
}

fn reflect_directional_light(brdf: Brdf, light: DirectionalLight) -> vec3f {
    return light.color * reflect_light(brdf, light.to_light, light.illuminance);
}

fn reflect_local_light(brdf: Brdf, point: vec3f, light: LocalLight) -> vec3f {
    if COUNTS_LIGHTS {
        return vec3f(1.0);
    }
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
