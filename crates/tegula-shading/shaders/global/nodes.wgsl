// What the kernels of `transport.wgsl` know of each node, and how a ray walks from one to the next.

// import "../lighting/lights.wgsl"
// import "surfels.wgsl"

const NODES_PER_WORKGROUP: u32 = 64u;
const ESCAPED: u32 = 0xffffffffu;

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

// From 0 to 255.
fn blocked_level(node: u32, side: u32) -> f32 {
    return f32((known_probes[PROBE_WORDS * node + 1u + side % 2u] >> (8u * (side / 2u))) & 255u);
}

fn spread_over(light: vec3f, weights: vec3f) -> mat3x3f {
    return mat3x3f(light * weights.x, light * weights.y, light * weights.z);
}
