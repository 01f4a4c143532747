// All the light that leaves a surface. Every technique shades with this.

// import "ibl.wgsl"
// import "lights.wgsl"
// import "lists.wgsl"
// import "shadows.wgsl"
// import "../output/radiance.wgsl"

override HAS_LOCAL_LIGHTS: bool = false;
override LIGHT_LISTS: u32 = NO_LISTS;

struct Lighting {
    // The first directional light. Most scenes have no other, and a GPU reads this once for all lanes.
    sun: DirectionalLight,
    // A small sun that the environment's maps lack. They would blur its highlight.
    panorama_sun: DirectionalLight,
    directional_count: u32,
    // 1 if there is such a sun, or else 0.
    panorama_sun_count: u32,
    // The radiance of a texel of 1 in the environment's maps.
    environment_unit: f32,
}

@group(0) @binding(8) var<uniform> lighting: Lighting;
@group(0) @binding(9) var<storage, read> directional_lights: array<DirectionalLight>;
@group(0) @binding(10) var<storage, read> local_lights: array<LocalLight>;
@group(0) @binding(11) var<storage, read> lists: array<u32>;

// The normal of the side that a light in this direction can shine on.
fn side_towards(surface: Surface, to_light: vec3f) -> vec3f {
    if transmits(surface) {
        return faceForward(surface.normal, -to_light, surface.normal);
    }
    return surface.normal;
}

fn reflect_local_light(view: View, lobes: Lobes, point: vec3f, index: u32) -> vec3f {
    if COUNTS_LIGHTS {
        return vec3f(1.0);
    }
    let light = local_lights[place_of_light(view, index)];
    let offset = light.position - point;
    let distance_squared = max(dot(offset, offset), TINY);
    let normal = side_towards(lobes.surface, offset);
    if distance_squared * light.inverse_range_squared >= 1.0 || dot(offset, normal) <= 0.0 {
        return vec3f(0.0);
    }
    var arrival = arrival_of(light, offset, distance_squared);
    if HAS_LOCAL_SHADOWS && index < shadows.local_count {
        arrival.illuminance *= local_visibility(view, shadows.local[index], -offset, normal);
    }
    return gained(lobes, light.color) * scatter_light(lobes, arrival.to_light, arrival.illuminance);
}

fn reflect_list(view: View, lobes: Lobes, point: vec3f, start: u32) -> vec3f {
    var radiance = vec3f(0.0);
    for (var part = 0u; part < grid.summary_words; part++) {
        for (var words = lists[start + part]; words != 0u; words &= words - 1u) {
            let word = part * 32u + firstTrailingBit(words);
            for (var bits = lists[start + grid.summary_words + word]; bits != 0u; bits &= bits - 1u) {
                radiance += reflect_local_light(view, lobes, point, word * 32u + firstTrailingBit(bits));
            }
        }
    }
    return radiance;
}

// Fragments that run together take their lists in turn, so that they walk one and load each light once.
fn reflect_listed_lights(view: View, lobes: Lobes, tile: vec2u, point: vec3f) -> vec3f {
    // What is not in a G-buffer can lie in front of the depths that a tile has listed.
    var own = select(OPAQUE_LIST, BLENDED_LIST, IS_BLENDED || IS_CUSTOM || lobes.surface.extended.is_on);
    if LIGHT_LISTS == CLUSTER_LISTS {
        own = slice_at(view, point);
    }
    var radiance = vec3f(0.0);
    loop {
        let list = lanes_min(own);
        if list == own {
            radiance = reflect_list(view, lobes, point, list_start(tile, list));
            break;
        }
    }
    return radiance;
}

fn reflect_all_local_lights(view: View, lobes: Lobes, point: vec3f) -> vec3f {
    var radiance = vec3f(0.0);
    for (var index = 0u; index < grid.light_count; index++) {
        radiance += reflect_local_light(view, lobes, point, index);
    }
    return radiance;
}

// `side` is 1 for the side of the normal, and -1 for the other. The shares hold the unit of the maps.
fn surroundings_of(lobes: Lobes, side: f32, view: View, point: vec3f) -> Surroundings {
    var surface = lobes.surface;
    surface.normal *= side;
    let to_eye = lobes.base.to_eye * side;
    var around = surroundings_at(in_lattice(view, point), surface, to_eye, normalize_or_zero(mirrored_lobe(lobes)));
    around.scattered.share *= lighting.environment_unit;
    around.mirrored.share *= lighting.environment_unit;
    return around;
}

// The exposed radiance towards the eye of a lit surface that the fragment at `position` shows at `depth`.
fn shade(surface: Surface, position: vec4f, depth: f32) -> vec3f {
    let view = view_at(position);
    let to_eye = -ray_through(view, position.xy);
    var point: vec3f;
    if HAS_SUN_SHADOW || HAS_LOCAL_LIGHTS || HAS_GLOBAL_LIGHT {
        point = point_at(view, position.xy, depth);
    }
    let lobes = lobes_of(surface, to_eye);
    var radiance = surface.emission * (1.0 - lobes.coated);
    var around: Surroundings;
    var behind: Arriving;
    if HAS_GLOBAL_LIGHT {
        if surface.extended.is_on {
            // A loop, so that this long code is there once.
            for (var side = select(1.0, -1.0, HAS_DIFFUSE_TRANSMISSION); side <= 1.0; side += 2.0) {
                behind = around.scattered;
                around = surroundings_of(lobes, side, view, point);
            }
        } else {
            around = surroundings_of(lobes, 1.0, view, point);
        }
    }
    if HAS_ENVIRONMENT || HAS_GLOBAL_LIGHT {
        let unit = select(lighting.environment_unit, 1.0, HAS_GLOBAL_LIGHT);
        radiance += reflect_environment(lobes, around, behind) * unit;
    }
    // Only the first directional light casts shadows.
    var visibility = 1.0;
    if HAS_SUN_SHADOW {
        visibility = sun_visibility(view, point, side_towards(surface, lighting.sun.to_light));
    }
    var light = lighting.sun;
    for (var index = 0u; index < lighting.directional_count + lighting.panorama_sun_count; index++) {
        if index == lighting.directional_count {
            light = lighting.panorama_sun;
            if HAS_GLOBAL_LIGHT {
                let side = side_towards(surface, light.to_light);
                visibility = panorama_sun_visibility(in_lattice(view, point), side, to_eye);
            } else {
                visibility = surface.occlusion;
                radiance += light.color * scattered_sun(lobes, light.to_light) * (light.illuminance * visibility);
            }
        } else if index > 0u {
            light = directional_lights[index];
        }
        radiance += gained(lobes, light.color) * scatter_light(lobes, light.to_light, light.illuminance * visibility);
        visibility = 1.0;
    }
    if COUNTS_LIGHTS {
        radiance = vec3f(0.0);
    }
    if HAS_LOCAL_LIGHTS {
        if LIGHT_LISTS == NO_LISTS {
            radiance += reflect_all_local_lights(view, lobes, point);
        } else {
            radiance += reflect_listed_lights(view, lobes, tile_at(position), point);
        }
    }
    return expose(radiance);
}

// The same for any surface, lit or not.
fn radiance_of(surface: Surface, position: vec4f, depth: f32) -> vec3f {
    if IS_UNLIT {
        return select(radiance_shown_as(expose(surface.base_color + surface.emission)), vec3f(0.0), COUNTS_LIGHTS);
    }
    return shade(surface, position, depth);
}
