// Forward shading: material and lighting in one fragment shader.

// import "../output/results.wgsl"
// import "../lighting/lighting.wgsl"

@fragment
fn shade_forward(in: Varyings, @builtin(front_facing) front_facing: bool) -> Forward {
    let point = rasterized_point(in, front_facing);
    let surface = solid_surface(in, point);
    let radiance = shown_radiance(radiance_of(surface, in.position, in.position.z), surface, in, point);
    return with_results(radiance, in, surface);
}
