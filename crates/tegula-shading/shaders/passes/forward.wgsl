// Forward shading: material and lighting in one fragment shader.

// import "../lighting/lighting.wgsl"
// import "../output/results.wgsl"

@fragment
fn shade_forward(in: Varyings, @builtin(front_facing) front_facing: bool) -> Forward {
    let surface = solid_surface(in, front_facing);
    return with_results(radiance_of(surface, in.position, in.position.z), in, surface);
}
