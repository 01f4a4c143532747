// Finds the surfels: the scene is drawn along each axis, with a pixel for each row of nodes and no depth test.

// import "../output/results.wgsl"
// import "surfels.wgsl"

@group(0) @binding(42) var<storage, read_write> found_surfels: array<atomic<u32>>;

fn offer_surfel(edge: u32, distance: f32, words: vec3u) {
    let key = key_at(distance);
    atomicMax(&found_surfels[SURFEL_WORDS * edge], key | words.x);
    atomicMax(&found_surfels[SURFEL_WORDS * edge + 1u], key | words.y);
    atomicMax(&found_surfels[SURFEL_WORDS * edge + 2u], key | words.z);
}

@fragment
fn splat(in: Varyings, @builtin(front_facing) front_facing: bool) {
    let material = material_of(in);
    let surface = surface_at(in, lone_point(in, true));
    if IS_CUT_OUT && surface.alpha < material.alpha_cutoff {
        return;
    }
    let view = views.each[0];
    let along = round(abs(view.forward));
    let point = in_lattice(view, point_at(view, in.position.xy, in.position.z));
    let place = clamp(select(round(point), floor(point), along > vec3f(0.0)), vec3f(0.0), vec3f(lattice.size - 2u));
    let distance = dot(point - place, along);
    let node = dot(vec3u(place), node_strides());
    let side = dot(vec3u(along), vec3u(0u, 2u, 4u));
    // A surface has two faces, and each of the edge's nodes sees one.
    let normal = faceForward(surface.normal, along, surface.normal);
    // A dielectric's reflection adds a little to what it scatters.
    let albedo = pack_shares(sqrt(mix(surface.base_color, vec3f(1.0), 0.04 * saturate(1.0 - surface.metallic))));
    let emission = pack_emission(surface.emission);
    let backs = select(vec2u(u32(front_facing), u32(!front_facing)) * IS_BACK, vec2u(0u), IS_DOUBLE_SIDED);
    let lower = vec3u(pack_shares(0.5 + 0.5 * normal) | backs.x, albedo, emission);
    let upper = vec3u(pack_shares(0.5 - 0.5 * normal) | backs.y, albedo, emission);
    let edge = 6u * node + side;
    let stride = 6u * dot(vec3u(along), node_strides());
    offer_surfel(edge, distance, lower);
    offer_surfel(edge + stride + 1u, 1.0 - distance, upper);
    // A node that touches the surface is no probe, so the next one gets its surfel.
    if min(distance, 1.0 - distance) < 2.0 * TOUCHING {
        let is_lower = distance < 0.5;
        offer_surfel(select(edge + 2u * stride + 1u, edge - stride, is_lower), 1.0, select(upper, lower, is_lower));
    }
}
