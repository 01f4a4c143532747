// Light from the environment, by the split sum of Karis, "Real Shading in Unreal Engine 4" (2013). What scatters more
// than once is put back as in Fdez-Agüera, "A Multiple-Scattering Microfacet Model for Real-Time Image-Based
// Lighting" (2019), so that a white surface in uniform light vanishes at any roughness.

// import "brdf.wgsl"
// import "../environment/maps.wgsl"
// import "../material/features.wgsl"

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

// In the unit of the maps.
fn reflect_environment(surface: Surface, to_eye: vec3f) -> vec3f {
    let alpha = surface.roughness * surface.roughness;
    var mirrored: vec3f;
    var scattered: vec3f;
    if HAS_IRRADIANCE_MAP {
        let lobe = map_from_direction(lobe_direction(surface.normal, to_eye, alpha));
        mirrored = textureSampleLevel(specular_map, environment_sampler, lobe, level_of(surface.roughness)).rgb;
        let facing = map_from_direction(surface.normal);
        scattered = textureSampleLevel(irradiance_map, environment_sampler, facing, 0.0).rgb;
        if FADES_TO_LOW {
            mirrored = mix(mean_radiance, mirrored, surface.irradiance_weight);
            scattered = mix(mean_radiance, scattered, surface.irradiance_weight);
        }
    } else {
        mirrored = mean_radiance;
        scattered = mean_radiance;
    }

    let response = specular_response(clamp(abs(dot(surface.normal, to_eye)), 1e-4, 1.0), alpha);
    let coat = DIELECTRIC_F0 * response.x + response.y;
    let dielectric = mirrored * coat + scattered * surface.base_color * (1.0 - coat);

    // Schlick's term averages to 1/21 over the hemisphere.
    let mean_fresnel = mix(min(surface.base_color, vec3f(1.0)), vec3f(1.0), 1.0 / 21.0);
    let again = mean_fresnel * (1.0 - response.x - response.y);
    let metal = (surface.base_color * response.x + response.y) * (mirrored + scattered * again / (1.0 - again));
    return mix(dielectric, metal, surface.metallic) * surface.occlusion;
}
