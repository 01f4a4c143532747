// What is known of the surface that crosses an edge of the lattice.
//
// A surfel is three words: its normal, its albedo and its emission. Each starts with ten bits that grow with its
// nearness to the node, so `atomicMax` leaves the nearest one whole, in whatever order they come.

// import "lattice.wgsl"

const SURFEL_WORDS: u32 = 3u;
const PAYLOAD_BITS: u32 = 22u;
// In the word of the normal: the node sees the back of a one-sided surface.
const IS_BACK: u32 = 0x200000u;
const MOST_NEARNESS: f32 = 1023.0;
// Within this distance of a surface, rounding can put a node on one side of it along one axis and on the other side along
// another. That would be a hole, so such a node stops all rays.
const TOUCHING: f32 = 0.008;

// `distance` is from the node, in edges. No surfel has a key of zero.
fn key_at(distance: f32) -> u32 {
    return u32(round(mix(MOST_NEARNESS, 1.0, saturate(distance)))) << PAYLOAD_BITS;
}

fn distance_of(word: u32) -> f32 {
    return (MOST_NEARNESS - f32(word >> PAYLOAD_BITS)) / (MOST_NEARNESS - 1.0);
}

// Three numbers from 0 to 1, in seven bits each.
fn pack_shares(shares: vec3f) -> u32 {
    return dot(vec3u(round(saturate(shares) * 126.0)), vec3u(1u, 1u << 7u, 1u << 14u));
}

fn unpack_shares(word: u32) -> vec3f {
    return vec3f((vec3u(word) >> vec3u(0u, 7u, 14u)) & vec3u(127u)) * (1.0 / 126.0);
}

fn normal_in(word: u32) -> vec3f {
    return normalize_or_zero(unpack_shares(word) * 2.0 - 1.0);
}

// Five bits for each channel, under seven of an exponent.
fn pack_emission(light: vec3f) -> u32 {
    let exponent = (bitcast<u32>(clamp(max_channel(light), 1e-18, 1e18)) >> 23u) + 1u;
    let levels = vec3u(round(saturate(light / bitcast<f32>(exponent << 23u)) * 31.0));
    return dot(levels, vec3u(1u, 1u << 5u, 1u << 10u)) | ((exponent - 64u) << 15u);
}

fn unpack_emission(word: u32) -> vec3f {
    let levels = (vec3u(word) >> vec3u(0u, 5u, 10u)) & vec3u(31u);
    return vec3f(levels) * (bitcast<f32>((((word >> 15u) & 127u) + 64u) << 23u) / 31.0);
}
