// The passes that draw surfaces without lighting them.

// import "../deferred/gbuffer.wgsl"
// import "../material/material.wgsl"
// import "../output/radiance.wgsl"

@fragment
fn write_gbuffer(in: Varyings, @builtin(front_facing) front_facing: bool) -> Encoded {
    var surface = solid_surface(in, front_facing);
    surface.emission = expose(surface.emission);
    return encode_surface(surface, in.position.z);
}

// For a depth prepass.
@fragment
fn cut_out(in: Varyings) {
    cut_holes(in);
}

// Added up, for the overdraw view.
@fragment
fn count_fragment(in: Varyings) -> @location(0) vec4f {
    cut_holes(in);
    return vec4f(1.0);
}
