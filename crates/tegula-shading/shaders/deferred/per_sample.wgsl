// Shading what an earlier pass left in a pixel, once for each distinct sample.
//
// A pass first sorts each pixel's samples into groups of equal ones. Later passes then draw four instances. Instance
// `n` shades sample `n` if that is the first of its group, and writes the whole group. So away from edges only the
// first instance does anything.

// import "../fullscreen.wgsl"
// import "../samples.wgsl"

// For each sample, four bits: its group if it is the first of one, else none.
@group(0) @binding(17) var sample_groups: texture_2d<u32>;

struct OneSample {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) sample: u32,
}

struct Shaded {
    @location(0) radiance: vec4f,
    @builtin(sample_mask) samples: u32,
}

// Which pairs of a pixel's samples are equal.
struct Pairs {
    with_first: vec3<bool>,
    with_second: vec2<bool>,
    last_two: bool,
}

// An instance stands for one sample of every pixel.
@vertex
fn cover_sample(@builtin(vertex_index) corner: u32, @builtin(instance_index) sample: u32) -> OneSample {
    return OneSample(corner_of_target(corner), sample);
}

fn pairs_of(a: vec4u, b: vec4u, c: vec4u, d: vec4u) -> Pairs {
    return Pairs(vec3(all(a == b), all(a == c), all(a == d)), vec2(all(b == c), all(b == d)), all(c == d));
}

fn equal_samples(image: texture_multisampled_2d<u32>, position: vec4f) -> Pairs {
    return pairs_of(
        own_sample_uint(image, position, 0u),
        own_sample_uint(image, position, 1u),
        own_sample_uint(image, position, 2u),
        own_sample_uint(image, position, 3u),
    );
}

fn equal_float_samples(image: texture_multisampled_2d<f32>, position: vec4f) -> Pairs {
    return pairs_of(
        bitcast<vec4u>(own_sample(image, position, 0u)),
        bitcast<vec4u>(own_sample(image, position, 1u)),
        bitcast<vec4u>(own_sample(image, position, 2u)),
        bitcast<vec4u>(own_sample(image, position, 3u)),
    );
}

fn equal_in_both(a: Pairs, b: Pairs) -> Pairs {
    return Pairs(a.with_first & b.with_first, a.with_second & b.with_second, a.last_two & b.last_two);
}

fn groups_of(equal: Pairs) -> u32 {
    let first = 1u | dot(vec3u(equal.with_first), vec3u(2u, 4u, 8u));
    let second = select(2u | dot(vec2u(equal.with_second), vec2u(4u, 8u)), 0u, equal.with_first.x);
    let third = select(4u | (8u * u32(equal.last_two)), 0u, equal.with_first.y || equal.with_second.x);
    let fourth = 8u & ~(first | second | third);
    return first | (second << 4u) | (third << 8u) | (fourth << 12u);
}

// The samples of the group that this one is the first of. Where there are none, the fragment is discarded.
fn samples_led_by(position: vec4f, sample: u32) -> u32 {
    if !IS_MULTISAMPLED {
        return ALL_SAMPLES;
    }
    let samples = (own_pixel_uint(sample_groups, position).x >> (4u * sample)) & 15u;
    if samples == 0u {
        discard;
    }
    return samples;
}
