// The lights of KHR_lights_punctual, and what arrives of them.

// import "../math.wgsl"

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

// What a local light gives to a surface that faces it.
struct Arrival {
    to_light: vec3f,
    illuminance: f32,
}

// `offset` is the step from the surface to the light, which is within its range.
fn arrival_of(light: LocalLight, offset: vec3f, distance_squared: f32) -> Arrival {
    let reach = distance_squared * light.inverse_range_squared;
    let inverse_distance = inverseSqrt(distance_squared);
    let to_light = offset * inverse_distance;
    var illuminance = min(light.intensity * inverse_distance * inverse_distance, MOST_ILLUMINANCE);
    illuminance *= 1.0 - reach * reach;
    if light.cone_cosine > -1.0 {
        let inside = saturate((-dot(to_light, light.direction) - light.cone_cosine) * light.cone_sharpness);
        illuminance *= inside * inside;
    }
    return Arrival(to_light, illuminance);
}
