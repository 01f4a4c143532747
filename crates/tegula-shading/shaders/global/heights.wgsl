// Turns depth maps that were drawn from sky lights into their maps of heights.

// import "../scene/view.wgsl"

const HEIGHTS_PER_WORKGROUP: u32 = 256u;

struct Packing {
    // For each layer, the height at a depth of 0 and what it gains up to 1.
    ranges: array<vec4f, MOST_VIEWS>,
    first_word: u32,
}

@group(0) @binding(1) var<uniform> packing: Packing;
@group(0) @binding(2) var depth_maps: texture_depth_2d_array;
@group(0) @binding(3) var<storage, read_write> packed_heights: array<u32>;

// A workgroup's y is its row, and its z its layer.
@compute @workgroup_size(HEIGHTS_PER_WORKGROUP)
fn pack_heights(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
    let side = textureDimensions(depth_maps).x;
    let upper = textureLoad(depth_maps, vec2u(id.x, group.y), group.z, 0);
    let depths = vec2f(upper, textureLoad(depth_maps, vec2u(id.x, min(group.y + 1u, side - 1u)), group.z, 0));
    // The buffer starts with zeros, and most of a map is empty.
    if all(depths == vec2f(0.0)) {
        return;
    }
    let range = packing.ranges[group.z];
    let pair = select(vec2f(0.0), range.x + range.y * depths, depths > vec2f(0.0));
    packed_heights[packing.first_word + (group.z * side + group.y) * side + id.x] = pack2x16unorm(pair);
}
