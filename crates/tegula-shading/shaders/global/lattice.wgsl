// A lattice of points through the scene's box, which carries light from surface to surface.
//
// Each of a node's six edges knows the first surface that crosses it. A ray walks from node to node along edges, so it
// cannot pass a surface however thin that is: Laine, "A Topological Approach to Voxelization" (2013). Each crossing is
// a surfel, and each node that has one is a probe of the light that arrives there.
//
// In lattice space the nodes lie at whole numbers. A node's sides are numbered +x, -x, +y, -y, +z, -z.

// import "../scene/view.wgsl"

// A node's reach has five bits for each side: how far its edge is free, in thirtieths, or all ones if it is open.
const OPEN: u32 = 31u;
const ALL_OPEN: u32 = 0x3fffffffu;
// Set if it sees the back of a one-sided surface, and so most likely lies within a body.
const IS_WITHIN: u32 = 0x40000000u;
// Set for the outermost nodes, where rays leave.
const IS_BORDER: u32 = 0x80000000u;

// A probe's words: its reach; the blocked share of the three positive and of the three negative sides; the mean normal
// of its surfels; and then for each side the light of the sky and the bounced light. Shares and light are means over a
// cosine lobe.
const PROBE_WORDS: u32 = 16u;

struct Lattice {
    size: vec3u,
    count: u32,
    // For each view, from its shading space to lattice space: an offset, and in `w` a scale.
    from_shading: array<vec4f, MOST_VIEWS>,
}

@group(0) @binding(41) var<uniform> lattice: Lattice;

fn in_lattice(view: View, point: vec3f) -> vec3f {
    return point * lattice.from_shading[view.index].w + lattice.from_shading[view.index].xyz;
}

fn node_strides() -> vec3u {
    return vec3u(1u, lattice.size.x, lattice.size.x * lattice.size.y);
}

fn place_of_node(node: u32) -> vec3u {
    return vec3u(node) / node_strides() % lattice.size;
}

fn reach_along(reach: u32, side: u32) -> u32 {
    return (reach >> (5u * side)) & OPEN;
}

// The reaches of the three positive sides, or with a `first` of 1 of the negative ones.
fn reaches_from(reach: u32, first: u32) -> vec3u {
    return (vec3u(reach) >> (vec3u(0u, 10u, 20u) + 5u * first)) & vec3u(OPEN);
}

fn has_surfels(reach: u32) -> bool {
    return reach != 0u && (reach & ALL_OPEN) != ALL_OPEN;
}

// Ward's RGBE: three bytes, under the exponent of an f32.
fn pack_light(light: vec3f) -> u32 {
    let bounded = clamp(light, vec3f(0.0), vec3f(1e30));
    let exponent = (bitcast<u32>(max(max_channel(bounded), 1e-30)) >> 23u) + 1u;
    return pack4x8unorm(vec4f(bounded / bitcast<f32>(exponent << 23u), 0.0)) | (exponent << 24u);
}

fn unpack_light(word: u32) -> vec3f {
    return unpack4x8unorm(word).rgb * bitcast<f32>((word >> 24u) << 23u);
}
