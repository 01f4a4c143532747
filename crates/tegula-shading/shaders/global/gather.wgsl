// Finds the probes, and has them gather what the sky and the surfels send.

// import "nodes.wgsl"
// import "sky.wgsl"

@compute @workgroup_size(NODES_PER_WORKGROUP)
fn find_probes(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= lattice.count {
        return;
    }
    var reach = 0u;
    var touches = false;
    for (var side = 0u; side < 6u; side++) {
        let word = surfels[SURFEL_WORDS * (6u * id.x + side)];
        // A word of zero is kept for a node that is no probe.
        reach |= select(max(u32(round(30.0 * distance_of(word))), 1u), OPEN, word == 0u) << (5u * side);
        reach |= select(0u, IS_WITHIN, (word & IS_BACK) != 0u);
        touches = touches || distance_of(word) < TOUCHING;
    }
    reach = select(reach, 0u, touches);
    let place = place_of_node(id.x);
    if any(place == vec3u(0u)) || any(place + 1u == lattice.size) {
        reach = ALL_OPEN | IS_BORDER;
    }
    node_reaches[id.x] = reach;
    if has_surfels(reach) {
        atomicStore(&probe_nodes[1u + atomicAdd(&probe_nodes[0], 1u)], id.x);
    }
}

// A point from -1 to 1. Those of neighbouring probes and of all rounds fill the square evenly, so their mean has little
// noise. The steps are the powers of the plastic number, and whole turns wrap away.
fn jitter(place: vec3u, light: u32) -> vec2f {
    let turns = vec2u(3242174889u, 2447445414u) * (dot(place, vec3u(1u, 5u, 13u)) + 97u * light);
    let quarter = vec2u(transport_step.round, transport_step.round >> 1u) << vec2u(31u);
    return vec2f(bitcast<vec2i>(turns + quarter)) / 2147483648.0;
}

// Weighted sums for three sides of a probe, a column each.
struct Sums {
    sky: mat3x3f,
    bounced: mat3x3f,
    blocked: vec3f,
    all: vec3f,
}

// A side gathers around the normal of its surfel. One that has none gathers around its axis, in front of the others.
fn cosines_of(normals: mat3x3f, direction: vec3f, along_axes: vec3f, is_in_front: bool) -> vec3f {
    let lengths = vec3f(dot(normals[0], normals[0]), dot(normals[1], normals[1]), dot(normals[2], normals[2]));
    return max(select(direction * normals, along_axes * f32(is_in_front), lengths == vec3f(0.0)), vec3f(0.0));
}

fn add_ray(sums: Sums, weights: vec3f, sky: vec3f, bounced: vec3f, blocked: f32) -> Sums {
    return Sums(
        sums.sky + spread_over(sky, weights),
        sums.bounced + spread_over(bounced, weights),
        sums.blocked + weights * blocked,
        sums.all + weights,
    );
}

fn store_side(word: u32, sky: vec3f, bounced: vec3f) {
    gathered[word] = pack_light(mix(unpack_light(gathered[word]), sky, transport_step.weights.x));
    gathered[word + 1u] = pack_light(mix(unpack_light(gathered[word + 1u]), bounced, transport_step.weights.y));
}

// `first` is 0 for the positive sides and 1 for the negative ones.
fn store_sums(node: u32, first: u32, sums: Sums) {
    let start = PROBE_WORDS * node;
    let scale = 1.0 / max(sums.all, vec3f(1e-6));
    let blocked = mix(unpack4x8unorm(gathered[start + 1u + first]).xyz, sums.blocked * scale, transport_step.weights.x);
    gathered[start + 1u + first] = pack4x8unorm(vec4f(blocked, 0.0));
    store_side(start + 4u + 2u * first, sums.sky[0] * scale.x, sums.bounced[0] * scale.x);
    store_side(start + 8u + 2u * first, sums.sky[1] * scale.y, sums.bounced[1] * scale.y);
    store_side(start + 12u + 2u * first, sums.sky[2] * scale.z, sums.bounced[2] * scale.z);
}

// One ray goes to a random place in each region of the sky, so the bright ones get the most.
@compute @workgroup_size(NODES_PER_WORKGROUP)
fn gather_light(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= known_nodes[0] {
        return;
    }
    let node = known_nodes[1u + id.x];
    let place = place_of_node(node);
    let forwards = normals_at(node, 1u);
    let backwards = normals_at(node, 0u);
    let front = (forwards + backwards) * vec3f(1.0);
    var positive: Sums;
    var negative: Sums;
    for (var index = 0u; index < transport_step.sky_light_count; index++) {
        let light = sky_lights[index];
        let random = jitter(place, index) * (0.5 * sqrt(light.solid_angle));
        let direction = normalize(light.to_light + light.right * random.x + light.down * random.y);
        let is_in_front = dot(direction, front) > -0.05;
        let ahead = cosines_of(forwards, direction, direction, is_in_front) * light.solid_angle;
        let behind = cosines_of(backwards, direction, -direction, is_in_front) * light.solid_angle;
        if max_channel(ahead + behind) > 0.0 {
            let edge = walk(node, direction, 1e9);
            let is_blocked = edge != ESCAPED;
            let hit = select(0u, edge, is_blocked);
            // The steps of a ray can meet a surface that the ray itself leaves. Such a ray tells nothing.
            let counts = f32(!is_blocked || dot(normal_at(hit), direction) < 0.0);
            let sky = select(light.power / light.solid_angle, vec3f(0.0), is_blocked);
            let bounced = select(vec3f(0.0), unpack_light(known_sent[2u * hit]), is_blocked);
            positive = add_ray(positive, ahead * counts, sky, bounced, f32(is_blocked));
            negative = add_ray(negative, behind * counts, sky, bounced, f32(is_blocked));
        }
    }
    gathered[PROBE_WORDS * node] = known_reaches[node];
    gathered[PROBE_WORDS * node + 3u] = pack4x8snorm(vec4f(normalize_or_zero(front), 0.0));
    store_sums(node, 0u, positive);
    store_sums(node, 1u, negative);
}

// Gives each node in the open what it sees along its edges. That lights the parts which are too thin to have probes.
@compute @workgroup_size(NODES_PER_WORKGROUP)
fn look_along_edges(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= lattice.count || known_reaches[id.x] != ALL_OPEN {
        return;
    }
    var blocked = vec2u(0u);
    for (var side = 0u; side < 6u; side++) {
        let axis = vec3f(vec3u(side / 2u) == vec3u(0u, 1u, 2u));
        let edge = walk(id.x, select(axis, -axis, side % 2u == 1u), 1e5);
        if edge != ESCAPED {
            gathered[PROBE_WORDS * id.x + 5u + 2u * side] = known_sent[2u * edge];
            blocked |= vec2u(1u - side % 2u, side % 2u) * (255u << (8u * (side / 2u)));
        }
    }
    if any(blocked != vec2u(0u)) {
        gathered[PROBE_WORDS * id.x + 1u] = blocked.x;
        gathered[PROBE_WORDS * id.x + 2u] = blocked.y;
    }
}
