// The BSDF of an extended surface, as the KHR_materials extensions stack it: a clear coat over sheen, over a mix of a
// metal and a dielectric, which may have a film, stretched highlights and a body that lets light through.

// import "brdf.wgsl"
// import "film.wgsl"
// import "sheen.wgsl"
// import "../material/features.wgsl"

// What is the same for every light. Of a surface that is not extended, only `base` means anything.
struct Lobes {
    surface: Surface,
    base: Brdf,
    coat: Brdf,
    // The share of the coat, with its Fresnel term.
    coated: f32,
    // What the film reflects over the dielectric and over the metal.
    film: mat2x3f,
}

fn lobes_of(surface: Surface, to_eye: vec3f) -> Lobes {
    let more = surface.extended;
    var lobes: Lobes;
    lobes.surface = surface;
    lobes.surface.extended.sheen_roughness = max(more.sheen_roughness, LEAST_SHEEN_ROUGHNESS);
    lobes.base = brdf_of(surface, to_eye);
    if HAS_CLEARCOAT && more.is_on {
        var coat: Surface;
        coat.normal = more.clearcoat_normal;
        coat.roughness = more.clearcoat_roughness;
        lobes.coat = brdf_of(coat, to_eye);
        lobes.coated = more.clearcoat * mix(DIELECTRIC_F0, 1.0, fifth_power(1.0 - min(abs(lobes.coat.n_dot_v), 1.0)));
    }
    if HAS_IRIDESCENCE && more.is_on {
        let cosine = min(abs(lobes.base.n_dot_v), 1.0);
        lobes.film[0] = film_reflectance(more.f0 * more.specular, more.film_ior, more.film_thickness, cosine);
        lobes.film[1] = film_reflectance(surface.base_color, more.film_ior, more.film_thickness, cosine);
    }
    return lobes;
}

// Whether light from behind the surface shows.
fn transmits(surface: Surface) -> bool {
    return (HAS_TRANSMISSION || HAS_DIFFUSE_TRANSMISSION) && surface.extended.is_on;
}

// What a dielectric's body scatters of the light in front of it, and of the light behind it.
fn body_colors(surface: Surface) -> mat2x3f {
    let more = surface.extended;
    let through = more.diffuse_transmission_color * more.passing * more.diffuse_transmission;
    return mat2x3f(surface.base_color * (1.0 - more.diffuse_transmission), through) * (1.0 - more.transmission);
}

// A lower index of refraction bends light less, so a rough surface blurs it less.
fn blur_of(more: Extended) -> f32 {
    return saturate(2.0 * more.ior - 2.0);
}

// What sheen leaves to the layers below it, for light at this cosine.
fn under_sheen(more: Extended, cosine: f32) -> f32 {
    return max(1.0 - max_channel(more.sheen_color) * sheen_albedo(cosine, more.sheen_roughness), 0.0);
}

// D * V for GGX that is rougher along one direction.
fn stretched_lobe(brdf: Brdf, more: Extended, to_light: vec3f, half: vec3f) -> f32 {
    let across = sqrt(brdf.alpha_squared);
    let widths = vec3f(mix(across, 1.0, more.anisotropy * more.anisotropy), across, 1.0);
    let axes = mat3x3f(more.stretched, cross(brdf.normal, more.stretched), brdf.normal);
    let light = to_light * axes;
    let eye = brdf.to_eye * axes;
    let facet = half * axes / widths;
    let spread = dot(facet, facet);
    let shadowing = max(light.z, 0.0) * length(eye * widths) + abs(eye.z) * length(light * widths);
    return select(0.0, (0.5 / PI) / max(widths.x * widths.y * spread * spread * shadowing, 1e-18), facet.z > 0.0);
}

// What the dielectric and the metal reflect where Schlick's term has this weight.
fn reflectances(lobes: Lobes, grazing: f32) -> mat2x3f {
    let more = lobes.surface.extended;
    let dielectric = mix(more.f0, vec3f(1.0), grazing) * more.specular;
    let plain = mat2x3f(dielectric, mix(lobes.surface.base_color, vec3f(1.0), grazing));
    if HAS_IRIDESCENCE {
        return plain * (1.0 - more.iridescence) + lobes.film * more.iridescence;
    }
    return plain;
}

// A thin wall sends light on as a mirror would send back its mirror image.
fn pass_light(lobes: Lobes, to_light: vec3f) -> vec3f {
    let surface = lobes.surface;
    var inner = surface;
    inner.roughness *= sqrt(blur_of(surface.extended));
    let lobe = incidence_of(brdf_of(inner, lobes.base.to_eye), reflect(to_light, surface.normal));
    let entering = 1.0 - max_channel(reflectances(lobes, lobe.grazing)[0]);
    let share = surface.extended.transmission * (1.0 - surface.metallic) * entering;
    return surface.base_color * surface.extended.passing * (share * lobe.specular * lobe.n_dot_l);
}

// Like `reflect_light`, for any surface.
fn scatter_light(lobes: Lobes, to_light: vec3f, illuminance: f32) -> vec3f {
    let surface = lobes.surface;
    let more = surface.extended;
    if !more.is_on {
        return reflect_light(lobes.base, to_light, illuminance);
    }
    var lobe = incidence_of(lobes.base, to_light);
    let half = normalize_or_zero(to_light + lobes.base.to_eye);
    if HAS_ANISOTROPY {
        lobe.specular = stretched_lobe(lobes.base, more, to_light, half);
    }
    let reflected = reflectances(lobes, lobe.grazing);
    let diffuse = body_colors(surface)[0] * ((1.0 - max_channel(reflected[0])) * (1.0 / PI));
    let dielectric = diffuse + reflected[0] * lobe.specular;
    var light = mix(dielectric, reflected[1] * lobe.specular, surface.metallic) * lobe.n_dot_l;
    if HAS_TRANSMISSION {
        light += pass_light(lobes, to_light);
    }
    if HAS_DIFFUSE_TRANSMISSION {
        // The surface reflects as it would of the light's mirror image.
        let mirrored = incidence_of(lobes.base, reflect(to_light, surface.normal));
        let entering = (1.0 - max_channel(reflectances(lobes, mirrored.grazing)[0])) * (1.0 - surface.metallic);
        light += body_colors(surface)[1] * (entering * mirrored.n_dot_l * (1.0 / PI));
    }
    if HAS_SHEEN {
        let n_dot_v = min(abs(lobes.base.n_dot_v), 1.0);
        let n_dot_h = dot(surface.normal, half);
        let sheen = select(0.0, sheen_lobe(lobe.n_dot_l, n_dot_v, n_dot_h, more.sheen_roughness), lobe.n_dot_l > 0.0);
        light = more.sheen_color * sheen + light * min(under_sheen(more, n_dot_v), under_sheen(more, lobe.n_dot_l));
    }
    if HAS_CLEARCOAT {
        let coat = incidence_of(lobes.coat, to_light);
        light = mix(light, vec3f(coat.specular * coat.n_dot_l), lobes.coated);
    }
    return light * illuminance;
}
