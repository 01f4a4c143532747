// The vertex stage of every pass that draws the scene's surfaces.

// import "geometry.wgsl"
// import "../material/features.wgsl"

// There is no position in shading space here: a fragment gets that from its pixel and depth, which costs less.
struct Varyings {
    // Invariant, so that a depth prepass and the pass after it agree.
    @builtin(position) @invariant position: vec4f,
    @location(0) @interpolate(flat) material: u32,
    @location(1) @interpolate(flat) quality_weight: f32,
    @location(2) normal: vec3f,
    @location(3) tangent: vec4f,
    @location(4) uv: vec2f,
    @location(5) second_uv: vec2f,
    @location(6) color: vec4f,
    // The entry of the draw list.
    @location(7) @interpolate(flat) slot: u32,
}

@vertex
fn place_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) slot: u32) -> Varyings {
    return vertex_of(index, slot);
}

fn vertex_of(index: u32, slot: u32) -> Varyings {
    let drawn = draw_list[slot];
    let instance = instances[drawn.instance];
    let primitive = primitives[drawn.primitive];
    let vertex = fetch_vertex(primitive, index);

    var out: Varyings;
    out.position = view.clip_from_shading * vec4f(place_point(instance, fetch_position(primitive, index)), 1.0);
    out.slot = slot;
    out.material = primitive.material;
    out.quality_weight = drawn.quality_weight;
    out.normal = place_normal(instance, vertex.normal);
    if HAS_NORMAL_MAP {
        out.tangent = place_tangent(instance, vertex.tangent);
    }
    if HAS_ANY_MAP {
        out.uv = vertex.uv;
        if HAS_SECOND_UV {
            out.second_uv = fetch_second_uv(primitive, index);
        }
    }
    if HAS_VERTEX_COLORS {
        out.color = fetch_color(primitive, index);
    }
    return out;
}
