// The passes that draw surfaces without lighting them.

// import "../output/results.wgsl"
// import "../deferred/gbuffer.wgsl"
// import "../output/radiance.wgsl"

// `Encoded`, and then results.
struct GBuffer {
    @location(0) color: vec4u,
    @location(1) shape: vec4u,
    @location(2) emission: vec4f,
    @location(3) depth: f32,
    @location(4) first: vec4u,
    @location(5) second: vec4u,
    @location(6) third: vec4u,
}

@fragment
fn write_gbuffer(in: Varyings, @builtin(front_facing) front_facing: bool) -> GBuffer {
    var surface = solid_surface(in, rasterized_point(in, front_facing));
    surface.emission = expose(surface.emission);
    let own = encode_surface(surface, in.position.z);
    let more = with_results(vec3f(0.0), in, surface);
    return GBuffer(own.color, own.shape, own.emission, own.depth, more.first, more.second, more.third);
}

// For a depth prepass, and for shadow maps.
@fragment
fn cut_out(in: Varyings, @builtin(front_facing) front_facing: bool) {
    cut_holes(in, front_facing);
}

// For depth as a result.
@fragment
fn cut_out_finely(in: Varyings, @builtin(front_facing) front_facing: bool) {
    cut_finest_holes(in, front_facing);
}

// It is the same for all fragments of an instance, so a device need not run it for each.
@fragment
fn write_instance(in: Varyings, @builtin(front_facing) front_facing: bool) -> @location(0) u32 {
    cut_finest_holes(in, front_facing);
    return in.id;
}

// Its pipeline sets `HAS_ANY_MAP`, so that the vertex stage passes the coordinates on.
@fragment
fn write_uv(in: Varyings, @builtin(front_facing) front_facing: bool) -> @location(0) vec2u {
    cut_finest_holes(in, front_facing);
    return bitcast<vec2u>(in.uv);
}

struct SurfaceResults {
    @location(0) first: vec4u,
    @location(1) second: vec4u,
    @location(2) third: vec4u,
}

@fragment
fn write_surface(in: Varyings, @builtin(front_facing) front_facing: bool) -> SurfaceResults {
    let all = with_results(vec3f(0.0), in, surface_at(in, rasterized_point(in, front_facing)));
    cut_finest_holes(in, front_facing);
    return SurfaceResults(all.first, all.second, all.third);
}

// Added up, for the overdraw view.
@fragment
fn count_fragment(in: Varyings, @builtin(front_facing) front_facing: bool) -> @location(0) vec4f {
    cut_holes(in, front_facing);
    return vec4f(1.0);
}

// The hue tells the level of the mesh: green, then through yellow, red and magenta to blue. Brightness tells quality.
@fragment
fn show_detail(in: Varyings, @builtin(front_facing) front_facing: bool) -> @location(0) vec4f {
    cut_holes(in, front_facing);
    let hue = 2.0 - 0.5 * f32(min(primitives[draw_list[in.slot].primitive].level, 9u));
    let color = saturate(abs((hue + vec3f(6.0, 10.0, 8.0)) % 6.0 - 3.0) - 1.0);
    let ray = ray_through(view_at(in.position), in.position.xy);
    let facing = abs(dot(normalize_or_zero(in.normal), ray));
    return vec4f(color * color * exp2(2.0 * in.quality - 4.0) * (0.4 + 0.6 * facing), 1.0);
}
