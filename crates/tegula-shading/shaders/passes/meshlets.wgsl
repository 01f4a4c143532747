// The kernel that culls the meshlets of one object: those outside the view, and those that all face away.

// import "../culling/casting.wgsl"
// import "../culling/encoding.wgsl"

override CULLS_BACKS: bool = true;

const MESHLET_TRIANGLES: u32 = 128u;

// In the mesh's space.
struct Meshlet {
    center: vec3f,
    // The sine of the widest angle between `axis` and a triangle's normal. Above 1 if that is not acute.
    spread: f32,
    half_size: vec3f,
    axis: vec3f,
}

@group(0) @binding(18) var<storage, read> meshlets: array<Meshlet>;

var<workgroup> seen_by: array<u32, MESHLETS_PER_WORKGROUP>;

// The eye in the mesh's space, as a homogeneous point. Zeros if the mesh is squashed too flat to tell.
fn eye_in_mesh(view: View, instance: Instance) -> vec4f {
    let axes = axes_of(instance) * abs(instance.inverse_scale);
    let volume = determinant(axes);
    let to_origin = place_point(view, instance, vec3f(0.0)) * (abs(instance.inverse_scale) / view.scale);
    let eye = -select(view.forward, to_origin, view.perspective > 0.0) * cofactors_of(axes) / volume;
    return select(vec4f(0.0), vec4f(eye, view.perspective), abs(volume) > 1e-3);
}

// Whether every triangle faces away, wherever in the meshlet's sphere it lies.
fn faces_away(meshlet: Meshlet, eye: vec4f) -> bool {
    let ray = meshlet.center * eye.w - eye.xyz;
    // Squares of a mesh's lengths need not fit an f32.
    let unit = 1.0 / max(max_channel(abs(ray)), TINY);
    let radius = length(meshlet.half_size * unit);
    return dot(ray * unit, meshlet.axis) > meshlet.spread * length(ray * unit) + radius * eye.w;
}

fn views_of(drawn: Drawn, meshlet: Meshlet, is_one_sided: bool) -> u32 {
    let instance = instances[drawn.instance];
    var found = 0u;
    for (var bits = drawn.views; bits != 0u; bits &= bits - 1u) {
        let view = views.each[firstTrailingBit(bits)];
        if !(CULLS_BACKS && is_one_sided && faces_away(meshlet, eye_in_mesh(view, instance))) {
            found |= u32(matters(view, place_box(view, instance, meshlet.center, meshlet.half_size))) << view.index;
        }
    }
    return found;
}

// An invocation is a meshlet. Neighbours that the same views see become one draw.
@compute @workgroup_size(MESHLETS_PER_WORKGROUP)
fn cull_meshlets(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) index: u32) {
    let whole = tasks[command_argument()];
    let shape = shapes[whole.drawn.primitive];
    if id.x < shape.sections {
        let is_one_sided = (shape.traits & IS_ONE_SIDED) != 0u;
        let seen = views_of(whole.drawn, meshlets[shape.first_meshlet + id.x], is_one_sided);
        // A meshlet's box and cone say nothing of vertices that a material moves.
        seen_by[index] = select(seen, whole.drawn.views, (shape.traits & IS_DISPLACED) != 0u);
    }
    workgroupBarrier();
    let own = seen_by[index];
    if own == 0u || (index > 0u && seen_by[max(index, 1u) - 1u] == own) {
        return;
    }
    var end = index + 1u;
    while end < MESHLETS_PER_WORKGROUP && seen_by[end % MESHLETS_PER_WORKGROUP] == own {
        end++;
    }
    let first = id.x * (3u * MESHLET_TRIANGLES);
    var task = whole;
    task.drawn.first_index += first;
    task.drawn.views = own;
    encode_draw(task, id.x, min((end - index) * (3u * MESHLET_TRIANGLES), shape.index_count - first));
}
