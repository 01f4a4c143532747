// Image-based light (IBL), by the split sum of Karis, "Real Shading in Unreal Engine 4" (2013). What scatters more
// than once is put back as in Fdez-Agüera, "A Multiple-Scattering Microfacet Model for Real-Time Image-Based
// Lighting" (2019), so that a white surface in uniform light vanishes at any roughness.

// import "lobes.wgsl"
// import "../environment/maps.wgsl"
// import "../scene/view.wgsl"
// import "../global/surroundings.wgsl"

override HAS_ENVIRONMENT: bool = false;

// What stands in for the maps at the low quality.
@group(0) @binding(13) var<storage, read> mean_radiance: vec3f;
@group(0) @binding(14) var specular_map: texture_2d<f32>;
// Irradiance over pi: the radiance of a white Lambertian surface.
@group(0) @binding(15) var irradiance_map: texture_2d<f32>;
@group(0) @binding(16) var environment_sampler: sampler;

// The integral of the specular lobe over all lights is f0 * x + y.
//
// Both are fits to that integral, within 0.025 for cosines above 0.03: one to the lobe's albedo, and one to the
// 1 - V.H at which Schlick's term equals its mean.
fn specular_response(n_dot_v: f32, alpha: f32) -> vec2f {
    let t = alpha / (alpha + n_dot_v);
    let square = n_dot_v * n_dot_v;
    let loss = t * (0.272 - 0.2705 * t * t + 2.6022 * alpha * alpha * n_dot_v + square * (4.0836 * t - 0.7691));
    let albedo = 1.0 / (1.0 + max(loss, 0.0));
    let grazing = 1.0 - n_dot_v + t * (0.0276 - 0.1631 * t + 1.6072 * square) + alpha * (0.4644 * alpha - 0.7464);
    let bias = albedo * fifth_power(saturate(grazing));
    return vec2f(albedo - bias, bias);
}

// A rough lobe leans from the mirror direction towards the normal: Lagarde and de Rousiers, "Moving Frostbite to
// Physically Based Rendering" (2014).
fn lobe_direction(normal: vec3f, to_eye: vec3f, alpha: f32) -> vec3f {
    let smoothness = max(1.0 - alpha, 0.0);
    return mix(normal, reflect(-to_eye, normal), smoothness * (sqrt(smoothness) + alpha));
}

// What the surface's quality makes of a map's light.
fn faded(surface: Surface, light: vec3f) -> vec3f {
    if FADES_TO_LOW {
        return mix(mean_radiance, light, surface.irradiance_weight);
    }
    return light;
}

// The light from around a direction, in the unit of the maps.
fn mirrored_light(surface: Surface, direction: vec3f, roughness: f32) -> vec3f {
    if HAS_GLOBAL_LIGHT && !HAS_ENVIRONMENT {
        return vec3f(0.0);
    } else if HAS_IRRADIANCE_MAP {
        let uv = map_from_direction(views.environment_from_world * direction);
        return faded(surface, textureSampleLevel(specular_map, environment_sampler, uv, level_of(roughness)).rgb);
    } else {
        return mean_radiance;
    }
}

fn scattered_light(surface: Surface, normal: vec3f) -> vec3f {
    if HAS_GLOBAL_LIGHT && !HAS_ENVIRONMENT {
        return vec3f(0.0);
    } else if HAS_IRRADIANCE_MAP {
        let uv = map_from_direction(views.environment_from_world * normal);
        return faded(surface, textureSampleLevel(irradiance_map, environment_sampler, uv, 0.0).rgb);
    } else {
        return mean_radiance;
    }
}

fn response_of(brdf: Brdf, roughness: f32) -> vec2f {
    return specular_response(clamp(abs(brdf.n_dot_v), 1e-4, 1.0), roughness * roughness);
}

// The share of even light that the dielectric's surface reflects.
fn dielectric_albedo(lobes: Lobes, response: vec2f) -> vec3f {
    let more = lobes.surface.extended;
    if !more.is_on {
        return vec3f(DIELECTRIC_F0 * response.x + response.y);
    }
    let without_film = (more.f0 * response.x + response.y) * more.specular;
    return mix(without_film, lobes.film[0] * (response.x + response.y), more.iridescence);
}

// The share of the light from behind an extended surface that reaches the eye.
fn transmittance(lobes: Lobes) -> vec3f {
    let surface = lobes.surface;
    let entering = 1.0 - max_channel(dielectric_albedo(lobes, response_of(lobes.base, surface.roughness)));
    var share = surface.extended.transmission * (1.0 - surface.metallic) * max(entering, 0.0) * (1.0 - lobes.coated);
    if HAS_SHEEN {
        share *= under_sheen(surface.extended, abs(lobes.base.n_dot_v));
    }
    return surface.base_color * surface.extended.passing * share;
}

// Grooves mirror what a cylinder along them would, as far as they count. This is KHR_materials_anisotropy's rule.
fn mirroring_normal(surface: Surface, to_eye: vec3f) -> vec3f {
    let more = surface.extended;
    if !(HAS_ANISOTROPY && more.is_on) {
        return surface.normal;
    }
    let groove = cross(surface.normal, more.stretched);
    let even = 1.0 - more.anisotropy * (1.0 - surface.roughness);
    let of_cylinder = normalize_or_zero(to_eye - groove * dot(groove, to_eye));
    return normalize_or_zero(mix(of_cylinder, surface.normal, even * even * even * even));
}

// The share of light that a metal's facets pass on to each other.
fn scattered_again(surface: Surface, response: vec2f) -> vec3f {
    // Schlick's term averages to 1/21 over the hemisphere.
    return mix(min(surface.base_color, vec3f(1.0)), vec3f(1.0), 1.0 / 21.0) * (1.0 - response.x - response.y);
}

// With global light, a rough metal gets that share of a light back as it does of the environment: Turquin, "Practical
// Multiple Scattering Compensation for Microfacet Models" (2019).
fn gained(lobes: Lobes, color: vec3f) -> vec3f {
    if HAS_GLOBAL_LIGHT {
        let again = scattered_again(lobes.surface, response_of(lobes.base, lobes.surface.roughness));
        return mix(color, color / (1.0 - again), lobes.surface.metallic);
    }
    return color;
}

// Without global light, that share of a panorama's sun leaves diffusely, as that of the rest of the panorama does.
fn scattered_sun(lobes: Lobes, to_light: vec3f) -> vec3f {
    let surface = lobes.surface;
    let response = response_of(lobes.base, surface.roughness);
    let again = scattered_again(surface, response);
    let share = surface.metallic * (1.0 - lobes.coated) * max(dot(surface.normal, to_light), 0.0) * (1.0 / PI);
    return (surface.base_color * response.x + response.y) * again / (1.0 - again) * share;
}

fn mirrored_lobe(lobes: Lobes) -> vec3f {
    let to_eye = lobes.base.to_eye;
    let roughness = lobes.surface.roughness;
    return lobe_direction(mirroring_normal(lobes.surface, to_eye), to_eye, roughness * roughness);
}

// What the scene makes of the environment's `light` in a lobe.
fn as_it_arrives(light: vec3f, arriving: Arriving) -> vec3f {
    if HAS_GLOBAL_LIGHT {
        return light * arriving.share + arriving.added;
    }
    return light;
}

// In the unit of the maps. With global light it is radiance, and the shares of `around` hold that unit.
fn reflect_environment(lobes: Lobes, around: Surroundings, behind: Arriving) -> vec3f {
    let surface = lobes.surface;
    let more = surface.extended;
    let to_eye = lobes.base.to_eye;
    let mirrored = as_it_arrives(mirrored_light(surface, mirrored_lobe(lobes), surface.roughness), around.mirrored);
    let scattered = as_it_arrives(scattered_light(surface, surface.normal), around.scattered);

    let response = response_of(lobes.base, surface.roughness);
    let reflected = dielectric_albedo(lobes, response);
    var diffused = scattered * body_colors(surface)[0];
    if HAS_DIFFUSE_TRANSMISSION && more.is_on {
        diffused += as_it_arrives(scattered_light(surface, -surface.normal), behind) * body_colors(surface)[1];
    }
    let dielectric = mirrored * reflected + diffused * (1.0 - max_channel(reflected));

    let again = scattered_again(surface, response);
    var tint = surface.base_color * response.x + response.y;
    if HAS_IRIDESCENCE && more.is_on {
        tint = mix(tint, lobes.film[1] * (response.x + response.y), more.iridescence);
    }
    var light = mix(dielectric, tint * (mirrored + scattered * again / (1.0 - again)), surface.metallic);
    if HAS_SHEEN && more.is_on {
        let cosine = abs(lobes.base.n_dot_v);
        let sheen = scattered * more.sheen_color * sheen_albedo(cosine, more.sheen_roughness);
        light = sheen + light * under_sheen(more, cosine);
    }
    if HAS_CLEARCOAT && more.is_on {
        let roughness = more.clearcoat_roughness;
        let coat_lobe = lobe_direction(more.clearcoat_normal, to_eye, roughness * roughness);
        light = mix(light, as_it_arrives(mirrored_light(surface, coat_lobe, roughness), around.mirrored), lobes.coated);
    }
    // An occlusion map stands in for global light, and would darken it a second time.
    return light * select(surface.occlusion, 1.0, HAS_GLOBAL_LIGHT);
}
