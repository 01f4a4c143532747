// Forward shading: material and lighting in one fragment shader.

// import "../lighting/lighting.wgsl"
// import "../material/material.wgsl"

const READS_MAPS_IN_QUADS = true;

@fragment
fn shade_forward(in: Varyings, @builtin(front_facing) front_facing: bool) -> @location(0) vec4f {
    return vec4f(radiance_of(solid_surface(in, front_facing), in.position, in.position.z), 1.0);
}
