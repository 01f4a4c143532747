// The kernel that moves a primitive's vertices by morph targets and joints. It writes them where every pass and every
// view reads them.

// import "../scene/geometry.wgsl"

const VERTICES_PER_WORKGROUP: u32 = 256u;
// A position, a normal and a tangent. A morph target has the first one, two or all three.
const REST_WORDS: u32 = 9u;
// Four 16-bit joints and their weights.
const INFLUENCE_WORDS: u32 = 6u;

struct Rig {
    primitive: u32,
    vertex_count: u32,
    // Zero without a skin.
    influence_sets: u32,
    targets: u32,
    target_words: u32,
    // 1 if each vertex has a list of the targets that move it.
    is_sparse: u32,
    // Where these start in `rest`, and the joints in `pose`.
    first_influence: u32,
    first_target: u32,
    first_joint: u32,
}

@group(0) @binding(6) var<uniform> rig: Rig;
// All vertices at rest, then each set of influences, then each target. Sparse targets are the place in here
// of each vertex's list and of the last one's end, and then the lists: a target's number before each of its offsets.
@group(0) @binding(7) var<storage, read> rest: array<u32>;
// The weights of the targets, then four columns of three for each joint.
@group(0) @binding(8) var<storage, read> pose: array<f32>;
@group(0) @binding(9) var<storage, read_write> posed_positions: array<f32>;
@group(0) @binding(10) var<storage, read_write> posed_attributes: array<u32>;

fn rest_vector(at: u32) -> vec3f {
    return bitcast<vec3f>(vec3u(rest[at], rest[at + 1u], rest[at + 2u]));
}

fn pose_vector(at: u32) -> vec3f {
    return vec3f(pose[at], pose[at + 1u], pose[at + 2u]);
}

fn pose_matrix(at: u32) -> mat4x3f {
    return mat4x3f(pose_vector(at), pose_vector(at + 3u), pose_vector(at + 6u), pose_vector(at + 9u));
}

fn posed_vector(at: u32) -> vec3f {
    return vec3f(posed_positions[at], posed_positions[at + 1u], posed_positions[at + 2u]);
}

// Its columns are the position, the normal and the tangent.
fn morphed(vertex: u32) -> mat3x3f {
    let first = REST_WORDS * vertex;
    var sum = mat3x3f(rest_vector(first), rest_vector(first + 3u), rest_vector(first + 6u));
    if rig.is_sparse != 0u {
        let end = rest[rig.first_target + vertex + 1u];
        for (var at = rest[rig.first_target + vertex]; at < end; at += 1u + rig.target_words) {
            if rest[at] < rig.targets {
                sum += offsets_at(at + 1u) * pose[rest[at]];
            }
        }
        return sum;
    }
    for (var index = 0u; index < rig.targets; index++) {
        if pose[index] != 0.0 {
            sum += offsets_at(rig.first_target + (index * rig.vertex_count + vertex) * rig.target_words) * pose[index];
        }
    }
    return sum;
}

fn offsets_at(at: u32) -> mat3x3f {
    var offsets = mat3x3f(rest_vector(at), vec3f(0.0), vec3f(0.0));
    if rig.target_words > 3u {
        offsets[1] = rest_vector(at + 3u);
    }
    if rig.target_words > 6u {
        offsets[2] = rest_vector(at + 6u);
    }
    return offsets;
}

fn blended_joints(vertex: u32) -> mat4x3f {
    var sum = mat4x3f();
    for (var index = 0u; index < 4u * rig.influence_sets; index++) {
        let at = rig.first_influence + (index / 4u * rig.vertex_count + vertex) * INFLUENCE_WORDS;
        let joint = rig.first_joint + 12u * ((rest[at + index % 4u / 2u] >> (index % 2u * 16u)) & 0xffffu);
        let weight = bitcast<f32>(rest[at + 2u + index % 4u]);
        if weight > 0.0 {
            sum += pose_matrix(joint) * weight;
        }
    }
    return sum;
}

@compute @workgroup_size(VERTICES_PER_WORKGROUP)
fn deform(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= rig.vertex_count {
        return;
    }
    var vertex = morphed(id.x);
    if rig.influence_sets > 0u {
        let joints = blended_joints(id.x);
        let largest = max_channel(max(abs(joints[0]), max(abs(joints[1]), abs(joints[2]))));
        let axes = mat3x3f(joints[0], joints[1], joints[2]) * (1.0 / max(largest, TINY));
        let normal = cofactors_of(axes) * vertex[1] * select(1.0, -1.0, determinant(axes) < 0.0);
        vertex = mat3x3f(joints * vec4f(vertex[0], 1.0), normal, axes * vertex[2]);
    }
    let primitive = primitives[rig.primitive];
    let position = primitive.first_position + 3u * id.x;
    posed_positions[position] = vertex[0].x;
    posed_positions[position + 1u] = vertex[0].y;
    posed_positions[position + 2u] = vertex[0].z;
    let at = primitive.first_attribute + primitive.stride * id.x;
    posed_attributes[at] = pack_direction(vertex[1]);
    if primitive.uv_sets > 0u {
        posed_attributes[at + 1u] = pack_tangent(vec4f(vertex[2], -f32(posed_attributes[at + 1u] & 1u)));
    }
}

// For a primitive that came without normals, whose every three vertices are a triangle. It runs after `deform`.
@compute @workgroup_size(VERTICES_PER_WORKGROUP)
fn flatten(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= rig.vertex_count {
        return;
    }
    let primitive = primitives[rig.primitive];
    let first = primitive.first_position + 9u * (id.x / 3u);
    let edges = mat2x3f(posed_vector(first + 3u) - posed_vector(first), posed_vector(first + 6u) - posed_vector(first));
    let unit = 1.0 / max(max_channel(abs(edges[0]) + abs(edges[1])), TINY);
    let at = primitive.first_attribute + primitive.stride * id.x;
    posed_attributes[at] = pack_direction(cross(edges[0] * unit, edges[1] * unit));
}
