// What a fragment can know of its triangle and its samples, and what it can do besides returning a colour.

enable primitive_index;

// import "corner.wgsl"

@group(0) @binding(1) var<storage, read_write> records: array<atomic<u32>>;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(1) value: vec4f,
}

// Instance `i` lies `i` halves of the target further down.
@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Varyings {
    return Varyings(corners[index].position - vec4f(0.0, f32(instance), 0.0, 0.0), corners[index].value);
}

struct Place {
    @builtin(primitive_index) primitive: u32,
    @builtin(barycentric) weights: vec3f,
}

@fragment
fn place(in: Place) -> @location(0) vec4f {
    return vec4f(in.weights, f32(in.primitive));
}

@fragment
fn primitive(in: Varyings, @builtin(primitive_index) number: u32) -> @location(0) vec4f {
    return vec4f(in.value.rgb, f32(number));
}

@fragment
fn screen_weights(@builtin(barycentric_no_perspective) weights: vec3f) -> @location(0) vec4f {
    return vec4f(weights, 0.0);
}

@fragment
fn coverage(@builtin(sample_mask) mask: u32) -> @location(0) vec4f {
    return vec4f(f32(mask));
}

// Adds its slope for each sample, and its mask, to the two words of its column, and then keeps only the even columns.
@fragment
fn record(in: Varyings, @builtin(sample_mask) mask: u32) -> @location(0) vec4f {
    let slope = dpdx(in.value.x);
    let column = u32(in.position.x);
    atomicAdd(&records[2u * column], u32(round(slope)) * countOneBits(mask));
    atomicOr(&records[2u * column + 1u], mask);
    if column % 2u == 1u {
        discard;
    }
    return vec4f(round(slope));
}

struct Masked {
    @location(0) color: vec4f,
    @builtin(sample_mask) mask: u32,
}

// Keeps those of its samples whose bits are set in its column's number. Green is added to its slope.
@fragment
fn masked(in: Varyings, @builtin(sample_mask) covered: u32) -> Masked {
    let slope = dpdx(in.value.x);
    let column = u32(in.position.x);
    let kept = covered & column;
    atomicAdd(&records[2u * column], countOneBits(kept));
    if kept == 0u {
        discard;
    }
    return Masked(vec4f(round(slope + in.value.y)), column);
}

override IS_CUT_OUT = true;

// Keeps the samples whose bits are set in its column's number, and in the lower row never the first.
fn cut(position: vec4f) {
    if IS_CUT_OUT {
        keep_samples(u32(position.x));
        if position.y > 1.0 {
            keep_samples(~1u);
        }
    }
}

@fragment
fn partly_cut(in: Varyings) -> @location(0) vec4f {
    cut(in.position);
    return in.value;
}

@fragment
fn partly_cut_depth(in: Varyings) {
    cut(in.position);
}

// Returns a mask as well, which lacks the last sample.
@fragment
fn partly_cut_and_masked(in: Varyings) -> Masked {
    cut(in.position);
    return Masked(in.value, 7u);
}
