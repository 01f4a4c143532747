// Smooths the probes.

// import "nodes.wgsl"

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
