// Forward shading: material and lighting in one fragment shader.

// import "../lighting/lighting.wgsl"
// import "../material/material.wgsl"
// import "../output/radiance.wgsl"

@fragment
fn shade_forward(in: Varyings, @builtin(front_facing) front_facing: bool) -> @location(0) vec4f {
    let material = materials[batch_key(in.material)];
    let surface = surface_of(material, in, front_facing);
    if IS_CUT_OUT {
        if surface.alpha < material.alpha_cutoff {
            discard;
        }
    }
    var color: vec3f;
    if IS_UNLIT {
        color = expose_unlit(surface.base_color);
    } else {
        color = expose(shade(surface, in.position.xy, in.position.z));
    }
    if IS_BLENDED {
        return vec4f(color * surface.alpha, surface.alpha);
    }
    return vec4f(color, 1.0);
}
