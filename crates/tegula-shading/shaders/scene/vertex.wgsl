// The vertex stage of every pass that draws the scene's surfaces.

// import "geometry.wgsl"
// import "strokes.wgsl"
// import "../material/features.wgsl"

// Whether the host binds each draw's records. A GPU then knows that all lanes read the same, and reads them once.
override HAS_DRAW_UNIFORMS: bool = false;

@group(0) @binding(38) var<uniform> draw_primitive: Primitive;

// There is no position in shading space here: a fragment gets that from its pixel and depth, which costs less. So all
// but `position` and a point's normal is shared between views.
struct Varyings {
    // Invariant, so that a depth prepass and the pass after it agree.
    @builtin(position) @invariant position: vec4f,
    @location(0) @interpolate(flat) material: u32,
    @location(1) @interpolate(flat) quality: f32,
    @location(2) normal: vec3f,
    @location(3) tangent: vec4f,
    @location(4) uv: vec2f,
    @location(5) second_uv: vec2f,
    @location(6) color: vec4f,
    // The entry of the draw list.
    @location(7) @interpolate(flat) slot: u32,
    // The length in the world of a unit of the mesh.
    @location(8) @interpolate(flat) mesh_unit: f32,
    // The instance output: its number, from 1.
    @location(9) @interpolate(flat) id: u32,
    // The position as the mesh stores it. Only a user's material has it.
    @location(10) stored_position: vec3f,
}

@vertex
fn place_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) slot: u32) -> Varyings {
    var out = vertex_of(views.each[amplification_id()], index, slot);
    if (draw_list[slot].views & (1u << amplification_id())) == 0u {
        out.position = vec4f(0.0, 0.0, -1.0, 1.0);
    }
    return out;
}

fn primitive_of(drawn: Drawn) -> Primitive {
    if HAS_DRAW_UNIFORMS {
        return draw_primitive;
    } else {
        return primitives[drawn.primitive];
    }
}

// A vertex's position as the mesh stores it, and its normal there.
// overridable
fn shape_of(instance: Instance, primitive: Primitive, vertex: u32) -> mat2x3f {
    return mat2x3f(fetch_position(primitive, vertex), fetch_vertex(primitive, vertex).normal);
}

fn project(view: View, instance: Instance, primitive: Primitive, vertex: u32) -> vec4f {
    return view.clip_from_shading * vec4f(place_point(view, instance, shape_of(instance, primitive, vertex)[0]), 1.0);
}

fn vertex_of(view: View, index: u32, slot: u32) -> Varyings {
    let drawn = draw_list[slot];
    let instance = instances[drawn.instance];
    let primitive = primitive_of(drawn);
    let number = stored_vertex(index);
    let vertex = fetch_vertex(primitive, number);
    let shape = shape_of(instance, primitive, number);

    var out: Varyings;
    out.position = project(view, instance, primitive, number);
    if IS_POINT {
        out.position = corner_of_point(view, out.position, index);
    }
    if IS_LINE {
        out.position = corner_of_line(view, out.position, project(view, instance, primitive, number ^ 1u), index);
    }
    out.slot = slot;
    out.id = drawn.instance + 1u;
    out.material = primitive.material;
    out.quality = drawn.quality;
    out.normal = place_normal(instance, shape[1]);
    if IS_POINT {
        out.normal = normal_of_point(view, place_point(view, instance, shape[0]), out.normal);
    }
    if IS_CUSTOM {
        out.stored_position = shape[0];
    }
    if HAS_TRANSMISSION || HAS_DIFFUSE_TRANSMISSION {
        let axes = axes_of(instance) * instance.inverse_scale;
        out.mesh_unit = (length(axes[0]) + length(axes[1]) + length(axes[2])) / (3.0 * abs(instance.inverse_scale));
    }
    if HAS_NORMAL_MAP || HAS_TANGENTS {
        out.tangent = place_tangent(instance, vertex.tangent);
    }
    if HAS_ANY_MAP {
        out.uv = vertex.uv;
        if HAS_SECOND_UV {
            out.second_uv = fetch_second_uv(primitive, number);
        }
    }
    if HAS_VERTEX_COLORS {
        out.color = fetch_color(primitive, number);
    }
    return out;
}
