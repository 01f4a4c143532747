// Shades blended surfaces, and appends them to their pixels' layers.

// import "../lighting/lighting.wgsl"
// import "../material/material.wgsl"
// import "../oit/appending.wgsl"

@fragment
fn append_layer(in: Varyings, covered: Covered) -> Overflow {
    let point = lone_point(in, covered.front_facing);
    let samples = visible_samples(in.position, covered.samples);
    if samples == 0u {
        return Overflow();
    }
    let surface = surface_of(material_of(in), point);
    if surface.alpha <= 0.0 {
        return Overflow();
    }
    let color = vec4f(radiance_of(surface, in.position, in.position.z), 1.0);
    return append(in.position, samples, color * min(surface.alpha, 1.0));
}
