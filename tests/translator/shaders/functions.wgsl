// WGSL's built-in functions and operators. Each invocation appends its results to its own row.

const ROW: u32 = 128u;

@group(0) @binding(0) var<storage, read> inputs: array<vec4u>;
@group(0) @binding(1) var<storage, read_write> outputs: array<u32>;

var<private> next: u32;

fn put(word: u32) {
    outputs[next] = word;
    next++;
}

fn put_f32(value: f32) {
    put(bitcast<u32>(value));
}

fn put_vec3(value: vec3f) {
    put_f32(value.x);
    put_f32(value.y);
    put_f32(value.z);
}

fn put_vec4(value: vec4f) {
    put_vec3(value.xyz);
    put_f32(value.w);
}

fn reals(v: vec4f) {
    let x = v.x;
    let y = v.y;
    let unit = x / (abs(x) + 1.0);
    put_vec4(vec4f(floor(x), ceil(x), round(x), trunc(x)));
    put_vec4(vec4f(fract(x), sign(x), x % y, step(x, y)));
    put_vec4(vec4f(sqrt(abs(x)), inverseSqrt(abs(x)), exp(x), log(abs(x))));
    put_vec4(vec4f(pow(abs(x), y), pow(x * x, 3.0), mix(x, y, v.z), smoothstep(-1.0, 2.0, x)));
    put_vec4(vec4f(sin(x), cos(x), tan(unit), atan2(y, x)));
    put_vec4(vec4f(asin(unit), acos(unit), atan(x), tanh(x)));
    put_vec4(vec4f(sinh(x), cosh(x), asinh(x), acosh(abs(x) + 1.5)));
    put_vec4(vec4f(atanh(unit), radians(x), degrees(x), clamp(x, -1.0, 0.5)));
    put_vec4(vec4f(modf(x).fract, frexp(x).fract, f32(frexp(x).exp), ldexp(x, i32(y))));
    put_vec4(vec4f(quantizeToF16(x), f32(u32(x)), f32(x < y), saturate(x)));
    put_vec4(unpack4x8unorm(pack4x8unorm(v)));
    put_vec4(unpack4x8snorm(pack4x8snorm(v)));
    put_vec4(vec4f(unpack2x16snorm(pack2x16snorm(v.xy)), unpack2x16float(pack2x16float(v.zw))));

    let a = v.xyz;
    let b = v.wzx;
    let matrix = mat3x3f(a, b, v.ywy);
    put_vec4(vec4f(dot(a, b), length(a), distance(a, b), determinant(matrix)));
    put_vec3(cross(a, b));
    put_vec3(reflect(a, normalize(b)));
    put_vec3(refract(normalize(a), normalize(b), 1.2));
    put_vec3(faceForward(a, b, v.yzw));
    put_vec3(matrix * b);
    put_vec3(b * matrix);
    put_vec3((matrix * transpose(matrix))[u32(abs(v.w)) % 3u] / y);
    put_vec3(mat2x3f(a, b) * v.yw);
}

fn integers(v: vec4u) {
    let x = v.x;
    let y = v.y;
    let i = bitcast<i32>(x);
    let j = bitcast<i32>(y);
    put(x / y);
    put(x % y);
    put(u32(i / j));
    put(u32(i % j));
    put(x << y);
    put(x >> y);
    put(u32(i >> y));
    put(u32(abs(i) - sign(j) * -i));
    put(u32(min(i, j)) ^ ~max(x, y));
    put(u32(i <= j) + 2u * u32(x >= y) + 4u * u32(i != j));
    put(countOneBits(x));
    put(countLeadingZeros(x));
    put(countTrailingZeros(x));
    put(reverseBits(x));
    put(firstTrailingBit(x));
    put(firstLeadingBit(x));
    put(u32(firstLeadingBit(i)));
    put(extractBits(x, v.z % 40u, v.w % 40u));
    put(u32(extractBits(i, v.z % 40u, v.w % 40u)));
    put(insertBits(x, y, v.z % 40u, v.w % 40u));
    put(pack4xU8Clamp(v));
    put(u32(dot(unpack4xI8(x), vec4i(1, 2, 3, 4))));
    put_f32(f32(x));
    put_f32(f32(i));
}

// Each function runs twice: on a value per lane, and on one value for the whole workgroup, which stays scalar.

@compute @workgroup_size(20)
fn varying_reals(@builtin(global_invocation_id) id: vec3u) {
    next = id.x * ROW;
    reals(bitcast<vec4f>(inputs[id.x]));
}

@compute @workgroup_size(1)
fn common_reals(@builtin(workgroup_id) id: vec3u) {
    next = id.x * ROW;
    reals(bitcast<vec4f>(inputs[id.x]));
}

@compute @workgroup_size(20)
fn varying_integers(@builtin(global_invocation_id) id: vec3u) {
    next = id.x * ROW;
    integers(inputs[id.x]);
}

@compute @workgroup_size(1)
fn common_integers(@builtin(workgroup_id) id: vec3u) {
    next = id.x * ROW;
    integers(inputs[id.x]);
}
