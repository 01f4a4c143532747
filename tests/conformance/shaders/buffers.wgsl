// More storage buffers than a plain WebGPU device binds, with every kind of type in them.

// import "cover.wgsl"

struct Mixed {
    small: mat2x2f,
    padded: mat3x3f,
    direction: vec3i,
    pairs: array<vec2u, 3>,
}

struct Tailed {
    head: vec4f,
    tail: array<vec3f>,
}

@group(0) @binding(0) var<storage> mixed: array<Mixed>;
@group(0) @binding(1) var<storage> tailed: Tailed;
@group(0) @binding(2) var<storage> lone: vec2f;
@group(0) @binding(3) var<storage> a: array<u32>;
@group(0) @binding(4) var<storage> b: array<u32>;
@group(0) @binding(5) var<storage> c: array<u32>;
@group(0) @binding(6) var<storage> d: array<u32>;
@group(0) @binding(7) var<storage> e: array<u32>;
@group(0) @binding(8) var<storage> f: array<u32>;
@group(0) @binding(9) var<storage> g: array<u32>;
@group(0) @binding(10) var<storage> h: array<u32>;
@group(0) @binding(11) var<storage> k: array<u32>;
@group(0) @binding(12) var<storage, read_write> results: array<vec4f>;

fn digits(at: u32) -> f32 {
    var sum = 0u;
    for (var index = 0u; index < arrayLength(&a); index++) {
        sum += a[index];
    }
    return f32(sum + b[at] + c[at] + d[at] + e[at] + f[at] + g[at] + h[at] + k[at]);
}

fn gather(at: u32) -> vec4f {
    let whole = mixed[at];
    let of_whole = whole.small[1].y + whole.padded[2].z + f32(whole.direction.y) + f32(whole.pairs[2].y);
    let of_parts = mixed[at].padded[i32(at)][at] + f32(mixed[1].pairs[at].x) + lone[at];
    return vec4f(of_whole, of_parts, tailed.head.w + tailed.tail[at].y + f32(arrayLength(&tailed.tail)), digits(at));
}

@compute @workgroup_size(2)
fn in_a_kernel(@builtin(local_invocation_index) at: u32) {
    results[at] = gather(at);
}

@compute @workgroup_size(1)
fn overwrite() {
    results[0] = vec4f(0.0, 0.0, 0.0, 1000.0);
}

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return cover_corner(corner, lone.x / 16.0);
}

@fragment
fn in_a_draw(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return gather(u32(position.x));
}
