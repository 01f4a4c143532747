// All the light that leaves a surface. Every technique shades with this.

// import "clusters.wgsl"
// import "image_light.wgsl"
// import "lights.wgsl"

override HAS_ENVIRONMENT: bool = false;
override HAS_LOCAL_LIGHTS: bool = false;
// Without lists, every fragment tries every local light.
override HAS_LIGHT_LISTS: bool = false;

struct Lighting {
    directional_count: u32,
    local_count: u32,
    // The radiance of a texel of 1 in the environment's maps.
    environment_unit: f32,
}

@group(0) @binding(8) var<uniform> lighting: Lighting;
@group(0) @binding(9) var<storage, read> directional_lights: array<DirectionalLight>;
@group(0) @binding(10) var<storage, read> local_lights: array<LocalLight>;
@group(0) @binding(11) var<storage, read> light_masks: array<u32>;
@group(0) @binding(12) var<storage, read> light_summaries: array<u32>;

fn reflect_cluster(brdf: Brdf, point: vec3f, cluster: vec3u) -> vec3f {
    let masks = masks_of(cluster);
    let summary = summary_of(cluster);
    var radiance = vec3f(0.0);
    for (var part = 0u; part < grid.summary_words; part++) {
        for (var words = light_summaries[summary + part]; words != 0u; words &= words - 1u) {
            let word = part * 32u + firstTrailingBit(words);
            let mask = light_masks[masks.x + word] & light_masks[masks.y + word] & light_masks[masks.z + word];
            for (var bits = mask; bits != 0u; bits &= bits - 1u) {
                radiance += reflect_local_light(brdf, point, local_lights[word * 32u + firstTrailingBit(bits)]);
            }
        }
    }
    return radiance;
}

// Fragments that run together take their clusters in turn, so that they walk one list and load each light once.
fn reflect_listed_lights(brdf: Brdf, pixel: vec2f, point: vec3f) -> vec3f {
    let own = cluster_at(pixel, point);
    let own_key = own.x | (own.y << 10u) | (own.z << 20u);
    var radiance = vec3f(0.0);
    loop {
        let key = lanes_min(own_key);
        if key == own_key {
            radiance = reflect_cluster(brdf, point, vec3u(key & 1023u, (key >> 10u) & 1023u, key >> 20u));
            break;
        }
    }
    return radiance;
}

fn reflect_all_local_lights(brdf: Brdf, point: vec3f) -> vec3f {
    var radiance = vec3f(0.0);
    for (var index = 0u; index < lighting.local_count; index++) {
        radiance += reflect_local_light(brdf, point, local_lights[index]);
    }
    return radiance;
}

// The radiance towards the eye of the surface that `pixel` shows at `depth`.
fn shade(surface: Surface, pixel: vec2f, depth: f32) -> vec3f {
    let to_eye = -ray_through(pixel);
    var radiance = surface.emission;
    if HAS_ENVIRONMENT {
        radiance += reflect_environment(surface, to_eye) * lighting.environment_unit;
    }
    let brdf = brdf_of(surface, to_eye);
    for (var index = 0u; index < lighting.directional_count; index++) {
        radiance += reflect_directional_light(brdf, directional_lights[index]);
    }
    if HAS_LOCAL_LIGHTS {
        let point = point_at(pixel, depth);
        if HAS_LIGHT_LISTS {
            radiance += reflect_listed_lights(brdf, pixel, point);
        } else {
            radiance += reflect_all_local_lights(brdf, point);
        }
    }
    return radiance;
}
