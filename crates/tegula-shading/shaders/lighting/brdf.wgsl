// The BRDF of the glTF 2.0 specification, Appendix B: GGX with height-correlated Smith masking and Schlick's Fresnel
// term, over a Lambertian base.
//
// With w = (1 - V.H)^5, its mix of a metal and a dielectric comes to
//     (1 - w) * (diffuse + f0 * specular) + w * specular,
// where `specular` is the colourless D * V, and neither `diffuse` nor `f0` depends on the light.

// import "../math.wgsl"
// import "../material/surface.wgsl"

// The reflectance of a dielectric seen head on: that of an index of refraction of 1.5.
const DIELECTRIC_F0: f32 = 0.04;

// A perfect mirror would show a point of light in no pixel at all. At this roughness the highlight is a third of a
// degree in radius, and still wider than the rounding of an f32 cosine.
const LEAST_ROUGHNESS: f32 = 0.0525;

// What is the same for every light.
struct Brdf {
    normal: vec3f,
    to_eye: vec3f,
    diffuse: vec3f,
    f0: vec3f,
    n_dot_v: f32,
    alpha_squared: f32,
    view_masking: f32,
}

fn brdf_of(surface: Surface, to_eye: vec3f) -> Brdf {
    let roughness = max(surface.roughness, LEAST_ROUGHNESS);
    let alpha = roughness * roughness;
    var brdf: Brdf;
    brdf.normal = surface.normal;
    brdf.to_eye = to_eye;
    brdf.diffuse = surface.base_color * ((1.0 - surface.metallic) * ((1.0 - DIELECTRIC_F0) / PI));
    brdf.f0 = surface.base_color * surface.metallic + DIELECTRIC_F0 * (1.0 - surface.metallic);
    brdf.n_dot_v = dot(surface.normal, to_eye);
    brdf.alpha_squared = alpha * alpha;
    brdf.view_masking = masking(brdf.n_dot_v, brdf.alpha_squared);
    return brdf;
}

fn masking(cosine: f32, alpha_squared: f32) -> f32 {
    return sqrt(alpha_squared + (1.0 - alpha_squared) * (cosine * cosine));
}

// The terms that depend on the light.
struct Incidence {
    // Not below zero.
    n_dot_l: f32,
    specular: f32,
    // The w of Schlick's term.
    grazing: f32,
}

fn incidence_of(brdf: Brdf, to_light: vec3f) -> Incidence {
    // The half vector is never built: |L + V|^2 = 2 + 2 L.V gives both of its cosines.
    let n_dot_l = max(dot(brdf.normal, to_light), 0.0);
    let half_length_squared = max(1.0 + dot(brdf.to_eye, to_light), 1e-7);
    let inverse_length = inverseSqrt(2.0 * half_length_squared);
    let n_dot_h = min((n_dot_l + brdf.n_dot_v) * inverse_length, 1.0);
    let fresnel = fifth_power(1.0 - half_length_squared * inverse_length);

    let cosine_squared = n_dot_h * n_dot_h;
    let spread = (1.0 - cosine_squared) + cosine_squared * brdf.alpha_squared;
    let shadowing = n_dot_l * brdf.view_masking + abs(brdf.n_dot_v) * masking(n_dot_l, brdf.alpha_squared);
    let lobe = brdf.alpha_squared * (0.5 / PI) / max(spread * spread * shadowing, 1e-18);
    return Incidence(n_dot_l, select(0.0, lobe, n_dot_h > 0.0), fresnel);
}

// The radiance towards the eye from a white light that gives `illuminance` to a surface facing it.
fn reflect_light(brdf: Brdf, to_light: vec3f, illuminance: f32) -> vec3f {
    let lobe = incidence_of(brdf, to_light);
    let arriving = lobe.n_dot_l * illuminance;
    let grazing = arriving * lobe.grazing;
    let entering = arriving - grazing;
    return brdf.diffuse * entering + brdf.f0 * (entering * lobe.specular) + grazing * lobe.specular;
}
