// Light in a few flat bands, as in a cartoon.

// import tegula::material

struct Bands {
    // For each doubling of the light.
    count: f32,
}

var<uniform> bands: Bands;

fn material_surface(standard: MaterialSurface, point: MaterialPoint) -> MaterialSurface {
    var surface = standard;
    surface.metallic = 0.0;
    surface.roughness = 1.0;
    return surface;
}

fn material_radiance(radiance: vec3f, surface: MaterialSurface, point: MaterialPoint) -> vec3f {
    let light = dot(radiance, vec3f(1.0)) / max(dot(surface.base_color, vec3f(1.0)), 0.001);
    return surface.base_color * exp2(round(log2(max(light, 0.01)) * bands.count) / bands.count);
}
