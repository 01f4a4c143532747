// All the light that leaves a surface. Every technique shades with this.

// import "image_light.wgsl"
// import "lights.wgsl"
// import "lists.wgsl"
// import "shadows.wgsl"
// import "../output/radiance.wgsl"

override HAS_ENVIRONMENT: bool = false;
override HAS_LOCAL_LIGHTS: bool = false;
override LIGHT_LISTS: u32 = NO_LISTS;

struct Lighting {
    directional_count: u32,
    
    // The radiance of a texel of 1 in the environment's maps.
    environment_unit: f32,
}

@group(0) @binding(8) var<uniform> lighting: Lighting;
@group(0) @binding(9) var<storage, read> directional_lights: array<DirectionalLight>;
@group(0) @binding(10) var<storage, read> local_lights: array<LocalLight>;
@group(0) @binding(11) var<storage, read> lists: array<u32>;

fn reflect_local_light(view: View, brdf: Brdf, point: vec3f, index: u32) -> vec3f {
    if COUNTS_LIGHTS {
        return vec3f(1.0);
    }
    let light = local_lights[place_of_light(view, index)];
    let offset = light.position - point;
    let distance_squared = max(dot(offset, offset), TINY);
    if distance_squared * light.inverse_range_squared >= 1.0 || dot(offset, brdf.normal) <= 0.0 {
        return vec3f(0.0);
    }
    var arrival = arrival_of(light, offset, distance_squared);
    if HAS_LOCAL_SHADOWS && index < shadows.local_count {
        arrival.illuminance *= local_visibility(view, shadows.local[index], -offset, brdf.normal);
    }
    return light.color * reflect_light(brdf, arrival.to_light, arrival.illuminance);
}

fn reflect_list(view: View, brdf: Brdf, point: vec3f, start: u32) -> vec3f {
    var radiance = vec3f(0.0);
    for (var part = 0u; part < grid.summary_words; part++) {
        for (var words = lists[start + part]; words != 0u; words &= words - 1u) {
            let word = part * 32u + firstTrailingBit(words);
            for (var bits = lists[start + grid.summary_words + word]; bits != 0u; bits &= bits - 1u) {
                radiance += reflect_local_light(view, brdf, point, word * 32u + firstTrailingBit(bits));
            }
        }
    }
    return radiance;
}

// Fragments that run together take their lists in turn, so that they walk one and load each light once.
fn reflect_listed_lights(view: View, brdf: Brdf, tile: vec2u, point: vec3f) -> vec3f {
    var own = select(OPAQUE_LIST, BLENDED_LIST, IS_BLENDED);
    if LIGHT_LISTS == CLUSTER_LISTS {
        own = slice_at(view, point);
    }
    var radiance = vec3f(0.0);
    loop {
        let list = lanes_min(own);
        if list == own {
            radiance = reflect_list(view, brdf, point, list_start(tile, list));
            break;
        }
    }
    return radiance;
}

fn reflect_all_local_lights(view: View, brdf: Brdf, point: vec3f) -> vec3f {
    var radiance = vec3f(0.0);
    for (var index = 0u; index < grid.light_count; index++) {
        radiance += reflect_local_light(view, brdf, point, index);
    }
    return radiance;
}

// The exposed radiance towards the eye of a lit surface that the fragment at `position` shows at `depth`.
fn shade(surface: Surface, position: vec4f, depth: f32) -> vec3f {
    let view = view_of_tile(tile_of(position));
    let to_eye = -ray_through(view, position.xy);
    var point: vec3f;
    if HAS_SUN_SHADOW || HAS_LOCAL_LIGHTS {
        point = point_at(view, position.xy, depth);
    }
    var radiance = surface.emission;
    if HAS_ENVIRONMENT {
        radiance += reflect_environment(surface, to_eye) * lighting.environment_unit;
    }
    // Only the first directional light casts shadows.
    var visibility = 1.0;
    if HAS_SUN_SHADOW {
        visibility = sun_visibility(view, point, surface.normal);
    }
    let brdf = brdf_of(surface, to_eye);
    for (var index = 0u; index < lighting.directional_count; index++) {
        let light = directional_lights[index];
        radiance += light.color * reflect_light(brdf, light.to_light, light.illuminance * visibility);
        visibility = 1.0;
    }
    if COUNTS_LIGHTS {
        radiance = vec3f(0.0);
    }
    if HAS_LOCAL_LIGHTS {
        if LIGHT_LISTS == NO_LISTS {
            radiance += reflect_all_local_lights(view, brdf, point);
        } else {
            radiance += reflect_listed_lights(view, brdf, tile_of(position), point);
        }
    }
    return expose(radiance);
}

// The same for any surface, lit or not.
fn radiance_of(surface: Surface, position: vec4f, depth: f32) -> vec3f {
    if IS_UNLIT {
        return select(expose_unlit(surface.base_color + surface.emission), vec3f(0.0), COUNTS_LIGHTS);
    }
    return shade(surface, position, depth);
}
