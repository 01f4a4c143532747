// Triangles in clip space with one value per corner, and fragment shaders that each show one thing.

struct Vertex {
    position: vec4f,
    value: vec4f,
}

@group(0) @binding(0) var<storage> vertices: array<Vertex>;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) perspective_value: vec4f,
    @location(1) @interpolate(linear) linear_value: vec4f,
    @location(2) @interpolate(flat) flat_value: vec4f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    let corner = vertices[index];
    return Varyings(corner.position, corner.value, corner.value, corner.value);
}

// Instance `i` lies `i` eighths of the target further down. The value is the two indices.
@vertex
fn numbered(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Varyings {
    let value = vec4f(f32(index), f32(instance), 0.0, 1.0);
    return Varyings(vertices[index].position - vec4f(0.0, 0.25 * f32(instance), 0.0, 0.0), value, value, value);
}

@vertex
fn position_only(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vertices[index].position;
}

@fragment
fn perspective(in: Varyings) -> @location(0) vec4f {
    return in.perspective_value;
}

@fragment
fn screen_linear(in: Varyings) -> @location(0) vec4f {
    return in.linear_value;
}

@fragment
fn solid(in: Varyings) -> @location(0) vec4f {
    return in.flat_value;
}

@fragment
fn own_depth(in: Varyings) -> @location(0) f32 {
    return in.position.z;
}

@fragment
fn red_only(in: Varyings) -> @location(0) f32 {
    return in.flat_value.r;
}

// Scaled so that a float which passes through the vertex stage can name a value with its top bit set.
@fragment
fn integer(in: Varyings) -> @location(0) vec4u {
    return vec4u(in.flat_value) * 0x01000001u;
}

@fragment
fn small_integer(in: Varyings) -> @location(0) vec4u {
    return vec4u(in.flat_value);
}

@fragment
fn window_position(in: Varyings) -> @location(0) vec4f {
    return in.position;
}

@fragment
fn facing(@builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return select(vec4f(2.0), vec4f(1.0), is_front);
}

@fragment
fn derivatives(in: Varyings) -> @location(0) vec4f {
    let value = in.perspective_value;
    return vec4f(dpdx(value.x), dpdy(value.x), fwidth(value.x), dpdx(3.0 * value.y + in.position.x));
}

@fragment
fn cut_out(in: Varyings) -> @location(0) vec4f {
    if in.perspective_value.a < 0.5 {
        discard;
    }
    return in.flat_value;
}

@fragment
fn cut_out_depth(in: Varyings) {
    if in.perspective_value.a < 0.5 {
        discard;
    }
}

struct WithDepth {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn red_as_depth(in: Varyings) -> WithDepth {
    return WithDepth(in.flat_value, in.perspective_value.r);
}

struct TwoColors {
    @location(0) first: vec4f,
    @location(1) second: vec4f,
}

@fragment
fn two_colors(in: Varyings) -> TwoColors {
    return TwoColors(in.flat_value, in.flat_value.wzyx);
}

// The same for all fragments of an instance, if they come from `numbered`.
@fragment
fn instance_id(in: Varyings) -> @location(0) u32 {
    return u32(in.flat_value.y) / 2u + 1u;
}
