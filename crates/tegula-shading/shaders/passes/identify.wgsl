// The first pass of the visibility technique: ids, barycentrics and depth.

enable primitive_index;

// import "../deferred/ids.wgsl"
// import "../material/material.wgsl"

const READS_MAPS_IN_QUADS = true;

struct Identified {
    @builtin(front_facing) front_facing: bool,
    @builtin(primitive_index) triangle: u32,
    @builtin(barycentric) weights: vec3f,
}

@fragment
fn write_ids(in: Varyings, on: Identified) -> EncodedHit {
    cut_holes(in);
    return encode_hit(Hit(in.slot, on.triangle, on.front_facing, on.weights.yz));
}
