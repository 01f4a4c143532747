// Forward shading of materials with extensions. They have entry points of their own, so that the others carry none of
// their code.

// import "../output/results.wgsl"
// import "../lighting/refraction.wgsl"
// import "../material/extensions.wgsl"
// import "../oit/appending.wgsl"

fn extended_surface(material: Material, point: SurfacePoint) -> Surface {
    return extend(surface_of(material, point), material.extensions, point);
}

@fragment
fn shade_forward(in: Varyings, @builtin(front_facing) front_facing: bool) -> Forward {
    let point = lone_point(in, front_facing);
    let surface = extended_surface(material_of(in), point);
    cut_samples(in, point, surface.alpha);
    return with_results(shade(surface, in.position, in.position.z), in, surface);
}

// What lets light through is a layer, whatever its alpha means.
@fragment
fn append_layer(in: Varyings, covered: Covered) -> Overflow {
    let point = lone_point(in, covered.front_facing);
    let samples = visible_samples(in.position, covered.samples);
    if samples == 0u {
        return Overflow();
    }
    let material = material_of(in);
    let surface = extended_surface(material, point);
    let alpha = select(f32(!IS_CUT_OUT || surface.alpha >= material.alpha_cutoff), min(surface.alpha, 1.0), IS_BLENDED);
    if alpha <= 0.0 {
        return Overflow();
    }
    var color = vec4f(shade(surface, in.position, in.position.z), 1.0);
    if HAS_TRANSMISSION && !COUNTS_LIGHTS {
        color = with_refraction(surface, in.position, color.rgb);
    }
    return append(in.position, samples, select(abs(color) * alpha, color, alpha == 1.0));
}
