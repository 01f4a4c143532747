// The kernels that carry light through the lattice. Probes gather what the sky and the surfels send, and surfels send
// on what their probes have gathered. Each invocation writes only to its own node, so the order is of no account.

// import "../lighting/lights.wgsl"
// import "sky.wgsl"
// import "surfels.wgsl"

const NODES_PER_WORKGROUP: u32 = 64u;
const ESCAPED: u32 = 0xffffffffu;
// Of the light that stays near a surfel, at most this share is taken to come back for ever.
const MOST_RETURN: f32 = 0.95;

struct Step {
    // How often the probes have gathered.
    round: u32,
    sky_light_count: u32,
    directional_count: u32,
    local_count: u32,
    // The weights of this step's sky light and bounced light against those of earlier steps.
    weights: vec2f,
}

@group(0) @binding(1) var<uniform> transport_step: Step;
@group(0) @binding(2) var<storage, read> surfels: array<u32>;
@group(0) @binding(3) var<storage, read_write> node_reaches: array<u32>;
// The number of probes, and then their nodes.
@group(0) @binding(4) var<storage, read_write> probe_nodes: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> gathered: array<u32>;
// For each edge, the radiance that its surfel sends: all of it, and the part that needs no probe.
@group(0) @binding(6) var<storage, read_write> sent: array<u32>;
@group(0) @binding(7) var<storage, read> distant_sources: array<DirectionalLight>;
@group(0) @binding(8) var<storage, read> local_sources: array<LocalLight>;
@group(0) @binding(9) var<storage, read_write> smoothed: array<u32>;
// The same as four of the above, for the kernels that only read them.
@group(0) @binding(10) var<storage, read> known_reaches: array<u32>;
@group(0) @binding(11) var<storage, read> known_nodes: array<u32>;
@group(0) @binding(12) var<storage, read> known_sent: array<u32>;
@group(0) @binding(13) var<storage, read> known_probes: array<u32>;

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

// The first edge that blocks a ray within `most` of its length, or `ESCAPED`.
fn walk(start: u32, direction: vec3f, most: f32) -> u32 {
    let per_node = 1.0 / max(abs(direction), vec3f(1e-6));
    let sides = vec3u(0u, 2u, 4u) + vec3u(direction < vec3f(0.0));
    let strides = select(node_strides(), vec3u(0u) - node_strides(), direction < vec3f(0.0));
    var next = 0.5 * per_node;
    var node = start;
    var edge = ESCAPED;
    loop {
        let reach = known_reaches[node];
        let nearest = min_channel(next);
        let is_x = next.x == nearest;
        let is_y = !is_x && next.y == nearest;
        let side = select(select(sides.z, sides.y, is_y), sides.x, is_x);
        let has_left = reach >= IS_BORDER || nearest > most;
        let is_blocked = reach_along(reach, side) != OPEN;
        edge = select(ESCAPED, 6u * node + side, is_blocked && !has_left);
        if has_left || is_blocked {
            break;
        }
        node += select(select(strides.z, strides.y, is_y), strides.x, is_x);
        next += select(vec3f(0.0), per_node, vec3<bool>(is_x, is_y, !is_x && !is_y));
    }
    return edge;
}

// Zero where the edge is open.
fn normal_at(edge: u32) -> vec3f {
    let word = surfels[SURFEL_WORDS * edge];
    return select(normal_in(word), vec3f(0.0), word == 0u);
}

// The normals of the surfels that face along each axis, or with a `first` of 0 against it.
fn normals_at(node: u32, first: u32) -> mat3x3f {
    return mat3x3f(normal_at(6u * node + first), normal_at(6u * node + first + 2u), normal_at(6u * node + first + 4u));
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

fn spread_over(light: vec3f, weights: vec3f) -> mat3x3f {
    return mat3x3f(light * weights.x, light * weights.y, light * weights.z);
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

fn albedo_at(edge: u32) -> vec3f {
    let root = unpack_shares(surfels[SURFEL_WORDS * edge + 1u]);
    return root * root;
}

// Lights the surfels by the directional, point and spot lights, and adds their own emission.
@compute @workgroup_size(NODES_PER_WORKGROUP)
fn light_directly(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= known_nodes[0] {
        return;
    }
    let node = known_nodes[1u + id.x];
    let place = vec3f(place_of_node(node));
    let on_positive = normals_at(node, 0u);
    let on_negative = normals_at(node, 1u);
    var positive: mat3x3f;
    var negative: mat3x3f;
    for (var index = 0u; index < transport_step.directional_count + transport_step.local_count; index++) {
        var arrival: Arrival;
        var color: vec3f;
        var distance = 1e9;
        if index < transport_step.directional_count {
            let light = distant_sources[index];
            arrival = Arrival(light.to_light, light.illuminance);
            color = light.color;
        } else {
            let light = local_sources[index - transport_step.directional_count];
            let offset = light.position - place;
            // A surfel is about one across, and gets no more than that from a light that touches it.
            let distance_squared = max(dot(offset, offset), 0.25);
            if distance_squared * light.inverse_range_squared < 1.0 {
                arrival = arrival_of(light, offset, distance_squared);
            }
            color = light.color;
            // The last step is left out, so that a bulb lets out its light.
            distance = sqrt(distance_squared) - 1.0;
        }
        let cosines = mat2x3f(saturate(arrival.to_light * on_positive), saturate(arrival.to_light * on_negative));
        if arrival.illuminance * max_channel(cosines[0] + cosines[1]) > 0.0 {
            let is_lit = walk(node, arrival.to_light, distance) == ESCAPED;
            let light = color * select(0.0, arrival.illuminance / PI, is_lit);
            positive += spread_over(light, cosines[0]);
            negative += spread_over(light, cosines[1]);
        }
    }
    for (var side = 0u; side < 6u; side++) {
        let axis = vec3f(vec3u(side / 2u) == vec3u(0u, 1u, 2u));
        let edge = 6u * node + side;
        let arriving = select(positive * axis, negative * axis, side % 2u == 1u);
        let emission = unpack_emission(surfels[SURFEL_WORDS * edge + 2u]);
        sent[2u * edge + 1u] = pack_light(emission + albedo_at(edge) * arriving);
    }
}

// From 0 to 255.
fn blocked_level(node: u32, side: u32) -> f32 {
    return f32((known_probes[PROBE_WORDS * node + 1u + side % 2u] >> (8u * (side / 2u))) & 255u);
}

// Whether no bounced light has been gathered yet.
override IS_FIRST_BOUNCE: bool = false;

@compute @workgroup_size(NODES_PER_WORKGROUP)
fn send_on(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= known_nodes[0] {
        return;
    }
    let node = known_nodes[1u + id.x];
    let start = PROBE_WORDS * node;
    for (var side = 0u; side < 6u; side++) {
        let edge = 6u * node + side;
        let facing = side ^ 1u;
        let albedo = albedo_at(edge);
        let word = start + 4u + 2u * facing;
        let arriving = unpack_light(known_probes[word]) + unpack_light(known_probes[word + 1u]);
        var light = unpack_light(sent[2u * edge + 1u]) + albedo * arriving;
        if IS_FIRST_BOUNCE {
            // If all around were as bright as the surfel, this would be the sum of all bounces. Later steps only have
            // to move that light to its place.
            light /= 1.0 - min(albedo * (blocked_level(node, facing) / 255.0), vec3f(MOST_RETURN));
        }
        sent[2u * edge] = pack_light(light);
    }
}

// The node that lies `offset` away, if the edges along x, y and z lead there. Else the node itself.
fn neighbour_of(node: u32, offset: vec3i) -> u32 {
    var at = node;
    var is_open = true;
    for (var axis = 0u; axis < 3u; axis++) {
        let step = dot(offset, vec3i(vec3u(axis) == vec3u(0u, 1u, 2u)));
        if step != 0 {
            is_open = is_open && reach_along(known_reaches[at], 2u * axis + u32(step < 0)) == OPEN;
            at += u32(step) * dot(node_strides(), vec3u(vec3u(axis) == vec3u(0u, 1u, 2u)));
        }
    }
    return select(node, at, is_open);
}

// Averages the noise of the rays away, among the probes that see each other and lie before like surfaces.
@compute @workgroup_size(NODES_PER_WORKGROUP)
fn smooth_probes(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= known_nodes[0] {
        return;
    }
    let node = known_nodes[1u + id.x];
    let reach = known_reaches[node];
    let front = known_probes[PROBE_WORDS * node + 3u];
    var sums: array<vec4f, 12>;
    var total = 0.0;
    for (var index = 0; index < 27; index++) {
        let offset = vec3i(index % 3, index / 3 % 3, index / 9) - 1;
        let other = neighbour_of(node, offset);
        if has_surfels(known_reaches[other]) && (other != node || index == 13) {
            let start = PROBE_WORDS * other;
            let cosine = dot(unpack4x8snorm(front), unpack4x8snorm(known_probes[start + 3u]));
            let weight = select(saturate(4.0 * cosine - 3.0), 1.0, index == 13) * exp2(-0.5 * f32(dot(offset, offset)));
            for (var side = 0u; side < 6u; side++) {
                let blocked = blocked_level(other, side);
                sums[2u * side] += vec4f(unpack_light(known_probes[start + 4u + 2u * side]), blocked) * weight;
                sums[2u * side + 1u] += vec4f(unpack_light(known_probes[start + 5u + 2u * side]), 0.0) * weight;
            }
            total += weight;
        }
    }
    let start = PROBE_WORDS * node;
    var blocked = vec2u(0u);
    for (var side = 0u; side < 6u; side++) {
        let sky = sums[2u * side] / total;
        smoothed[start + 4u + 2u * side] = pack_light(sky.rgb);
        smoothed[start + 5u + 2u * side] = pack_light(sums[2u * side + 1u].rgb / total);
        blocked |= vec2u(1u - side % 2u, side % 2u) * (u32(round(sky.a)) << (8u * (side / 2u)));
    }
    smoothed[start] = reach;
    smoothed[start + 1u] = blocked.x;
    smoothed[start + 2u] = blocked.y;
    smoothed[start + 3u] = front;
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
