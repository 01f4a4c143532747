// The buffers that hold what is drawn, and how a vertex is read from them.

// import "view.wgsl"

// A placed copy of a mesh.
struct Instance {
    // The columns of world_from_mesh, with the high part of the translation in `w`.
    x_axis: vec4f,
    y_axis: vec4f,
    z_axis: vec4f,
    translation_low: vec3f,
    // One over the largest entry of the axes, negative if they mirror.
    inverse_scale: f32,
}

// Triangles with one material, within one page of geometry.
struct Primitive {
    // Where its vertices start in `positions` and `attributes`, in words.
    first_position: u32,
    first_attribute: u32,
    // The words of a vertex in `attributes`: a normal; if there are UV sets, a tangent and two words for each set;
    // and last two words of colour, if there is any.
    stride: u32,
    uv_sets: u32,
    material: u32,
    // Its level of detail. The finest is 0.
    level: u32,
    // What was subtracted from the mesh's positions.
    origin_x: f32,
    origin_y: f32,
    origin_z: f32,
}

// What one instance of a draw shows.
struct Drawn {
    instance: u32,
    primitive: u32,
    // Where the draw starts in its page's indices.
    first_index: u32,
    key: u32,
    // 2 is high, 1 medium and 0 low. In between, the maps that the lower one lacks fade into their means.
    quality: f32,
    // A bit for each view that may see it.
    views: u32,
}

@group(0) @binding(1) var<storage, read> instances: array<Instance>;
@group(0) @binding(2) var<storage, read> primitives: array<Primitive>;
@group(0) @binding(3) var<storage, read> draw_list: array<Drawn>;
@group(0) @binding(4) var<storage, read> positions: array<f32>;
@group(0) @binding(5) var<storage, read> attributes: array<u32>;

// The attributes that nearly every vertex has, in the mesh's space. Directions have any length.
struct Vertex {
    normal: vec3f,
    tangent: vec4f,
    uv: vec2f,
}

fn fetch_position(primitive: Primitive, vertex: u32) -> vec3f {
    let at = primitive.first_position + 3u * vertex;
    return vec3f(positions[at], positions[at + 1u], positions[at + 2u]);
}

// Reads four words whatever the stride is, which makes them one load. A page is padded for that.
fn fetch_vertex(primitive: Primitive, vertex: u32) -> Vertex {
    let at = primitive.first_attribute + primitive.stride * vertex;
    let words = vec4u(attributes[at], attributes[at + 1u], attributes[at + 2u], attributes[at + 3u]);
    let handedness = select(1.0, -1.0, (words.y & 1u) == 1u);
    let uv = bitcast<vec2f>(select(vec2u(0u), words.zw, primitive.uv_sets > 0u));
    return Vertex(unpack_direction(words.x), vec4f(unpack_direction(words.y), handedness), uv);
}

fn fetch_second_uv(primitive: Primitive, vertex: u32) -> vec2f {
    if primitive.uv_sets < 2u {
        return vec2f(0.0);
    }
    let at = primitive.first_attribute + primitive.stride * vertex + 4u;
    return bitcast<vec2f>(vec2u(attributes[at], attributes[at + 1u]));
}

fn fetch_color(primitive: Primitive, vertex: u32) -> vec4f {
    let at = primitive.first_attribute + primitive.stride * (vertex + 1u) - 2u;
    return vec4f(unpack2x16unorm(attributes[at]), unpack2x16unorm(attributes[at + 1u]));
}

// A point of the octahedron |x| + |y| + |z| = 1, whose lower half is folded over the corners of the upper one.
fn unpack_direction(word: u32) -> vec3f {
    let folded = unpack2x16snorm(word);
    let z = 1.0 - abs(folded.x) - abs(folded.y);
    let fold = vec2f(min(z, 0.0));
    return vec3f(folded + select(-fold, fold, folded >= vec2f(0.0)), z);
}

fn pack_direction(direction: vec3f) -> u32 {
    let point = direction / max(dot(abs(direction), vec3f(1.0)), TINY);
    let fold = vec2f(min(point.z, 0.0));
    return pack2x16snorm(point.xy - select(-fold, fold, point.xy >= vec2f(0.0)));
}

// Its lowest bit says whether the bitangent is reversed.
fn pack_tangent(tangent: vec4f) -> u32 {
    return (pack_direction(tangent.xyz) & ~1u) | u32(tangent.w < 0.0);
}

fn axes_of(instance: Instance) -> mat3x3f {
    return mat3x3f(instance.x_axis.xyz, instance.y_axis.xyz, instance.z_axis.xyz);
}

// From the mesh's space to shading space.
fn place_point(view: View, instance: Instance, point: vec3f) -> vec3f {
    let translation_high = vec3f(instance.x_axis.w, instance.y_axis.w, instance.z_axis.w);
    return (axes_of(instance) * point + offset_from_eye(view, translation_high, instance.translation_low)) * view.scale;
}

// The cofactors stand in for the inverse transpose: they also exist for a mesh that was scaled flat.
fn place_normal(instance: Instance, normal: vec3f) -> vec3f {
    let cofactors = cofactors_of(axes_of(instance) * instance.inverse_scale);
    return normalize_or_zero((cofactors * sign(instance.inverse_scale)) * normal);
}

fn place_tangent(instance: Instance, tangent: vec4f) -> vec4f {
    let direction = (axes_of(instance) * abs(instance.inverse_scale)) * tangent.xyz;
    return vec4f(normalize_or_zero(direction), tangent.w * sign(instance.inverse_scale));
}
