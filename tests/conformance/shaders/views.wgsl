// Vertex amplification, and vertex shaders that pick a layer and a viewport.

// import "corner.wgsl"

@group(0) @binding(1) var<uniform> clip_from_world: array<mat4x4f, 8>;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) value: vec4f,
    @location(1) @interpolate(flat) view: vec2u,
    // Computed from the id, but marked as shared.
    @location(2) one: f32,
    // Computed from the position.
    @location(3) depth: f32,
}

fn project(index: u32) -> Varyings {
    let id = amplification_id();
    let position = clip_from_world[id] * corners[index].position;
    let one = shared_f32(min(f32(id + 1u), 1.0));
    return Varyings(position, corners[index].value, vec2u(id, amplification_count()), one, position.z);
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    return project(index);
}

var<private> runs: u32 = 0u;

// The value's red is the layer. `runs` shows a device that lets one run of the shader see another's variables.
@vertex
fn to_layer(@builtin(vertex_index) index: u32) -> Varyings {
    runs++;
    set_layer(u32(corners[index].value.r));
    var out = project(index);
    out.view *= runs;
    return out;
}

// The value's green is the viewport.
@vertex
fn to_viewport(@builtin(vertex_index) index: u32) -> Varyings {
    set_viewport(u32(corners[index].value.g));
    return project(index);
}

// The id must not reach the layer, which is picked once for all views.
@vertex
fn to_layer_by_id(@builtin(vertex_index) index: u32) -> Varyings {
    set_layer(1u + amplification_id());
    return project(index);
}

@fragment
fn shade(in: Varyings) -> @location(0) vec4f {
    return vec4f(in.value.rg, in.one, in.depth);
}

@fragment
fn cut_out(in: Varyings) {
    if in.value.a < 0.5 {
        discard;
    }
}

// The id and the count are there twice: the fragment shader's in the tens, the vertex shader's in the units.
@fragment
fn destination(in: Varyings) -> @location(0) vec4f {
    return vec4f(vec4u(layer_index(), viewport_index(), 10u * vec2u(amplification_id(), amplification_count()) + in.view));
}
