// The visibility buffer: which triangle a sample shows, and where on it the pixel's centre is.

const BACKGROUND: u32 = 0xffffffffu;

struct Hit {
    // The entry of the draw list, or `BACKGROUND`.
    slot: u32,
    triangle: u32,
    front_facing: bool,
    // Of the second and the third corner.
    weights: vec2f,
}

// Words are split in halves, since 32-bit integer targets cannot be multisampled everywhere.
struct EncodedHit {
    @location(0) ids: vec4u,
    @location(1) weights: vec4u,
}

fn to_halves(words: vec2u) -> vec4u {
    return vec4u(words & vec2u(0xffffu), words >> vec2u(16u));
}

fn from_halves(halves: vec4u) -> vec2u {
    return halves.xy | (halves.zw << vec2u(16u));
}

// A target that was cleared to zeros decodes to the background.
fn encode_hit(hit: Hit) -> EncodedHit {
    let ids = vec2u(hit.slot + 1u, 2u * hit.triangle + u32(hit.front_facing));
    return EncodedHit(to_halves(ids), to_halves(bitcast<vec2u>(hit.weights)));
}

fn decode_hit(encoded: EncodedHit) -> Hit {
    let ids = from_halves(encoded.ids);
    return Hit(ids.x - 1u, ids.y / 2u, ids.y % 2u == 1u, bitcast<vec2f>(from_halves(encoded.weights)));
}
