// The passes that draw surfaces without lighting them.

// import "../deferred/gbuffer.wgsl"
// import "../material/material.wgsl"
// import "../output/radiance.wgsl"

const READS_MAPS_IN_QUADS = true;

@fragment
fn write_gbuffer(in: Varyings, @builtin(front_facing) front_facing: bool) -> Encoded {
    var surface = solid_surface(in, front_facing);
    surface.emission = expose(surface.emission);
    return encode_surface(surface, in.position.z);
}

// For a depth prepass, and for shadow maps.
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

// The hue tells the level of the mesh: green, then through yellow, red and magenta to blue. Brightness tells quality.
@fragment
fn show_detail(in: Varyings) -> @location(0) vec4f {
    cut_holes(in);
    let hue = 2.0 - 0.5 * f32(min(primitives[draw_list[in.slot].primitive].level, 9u));
    let color = saturate(abs((hue + vec3f(6.0, 10.0, 8.0)) % 6.0 - 3.0) - 1.0);
    let ray = ray_through(view_of_tile(tile_of(in.position)), in.position.xy);
    let facing = abs(dot(normalize_or_zero(in.normal), ray));
    return vec4f(color * color * exp2(2.0 * in.quality - 4.0) * (0.4 + 0.6 * facing), 1.0);
}
