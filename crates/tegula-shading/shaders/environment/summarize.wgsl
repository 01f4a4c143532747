// The second step for an environment: sums the captured map into its tree of patches, from the leaves up.

// import "maps.wgsl"
// import "patches.wgsl"

const PATCHES_PER_WORKGROUP: u32 = 64u;

@group(0) @binding(0) var captured: texture_2d<f32>;
@group(0) @binding(1) var<storage, read_write> tree: array<Patch>;
@group(0) @binding(2) var<storage, read_write> mean: vec3f;

// Parts that are being joined into one patch.
struct Sum {
    moment: vec3f,
    solid_angle: f32,
    power: vec3f,
    area_moment: vec3f,
}

fn add_part(sum: Sum, part: Patch) -> Sum {
    // The solid angle gives a black patch a centre too.
    let weight = part.power.r + part.power.g + part.power.b + 1e-9 * part.solid_angle;
    return Sum(
        sum.moment + part.direction * weight,
        sum.solid_angle + part.solid_angle,
        sum.power + part.power,
        sum.area_moment + part.middle * part.solid_angle,
    );
}

fn patch_of(sum: Sum) -> Patch {
    return Patch(normalize_or_zero(sum.moment), sum.solid_angle, sum.power, normalize_or_zero(sum.area_moment));
}

fn texel_patch(texel: vec2u) -> Patch {
    let uv = (vec2f(texel) + 0.5) / vec2f(f32(SPECULAR_WIDTH), f32(SPECULAR_WIDTH / 2u));
    let side = 2.0 * PI / f32(SPECULAR_WIDTH);
    let solid_angle = side * side * sin(uv.y * PI);
    let direction = direction_from_map(uv);
    return Patch(direction, solid_angle, textureLoad(captured, texel, 0).rgb * solid_angle, direction);
}

fn place_among_siblings(index: u32) -> vec2u {
    return vec2u(index & 3u, (index >> 2u) & 3u);
}

// A leaf is 2 x 2 texels.
@compute @workgroup_size(PATCHES_PER_WORKGROUP)
fn sum_leaves(@builtin(global_invocation_id) id: vec3u) {
    let branch = id.x / CHILD_COUNT;
    let root = branch / CHILD_COUNT;
    let root_place = vec2u(root % ROOT_COLUMNS, root / ROOT_COLUMNS);
    let place = (root_place * 4u + place_among_siblings(branch)) * 4u + place_among_siblings(id.x);
    var sum: Sum;
    for (var corner = 0u; corner < 4u; corner++) {
        sum = add_part(sum, texel_patch(place * 2u + vec2u(corner & 1u, corner >> 1u)));
    }
    tree[ROOT_COUNT + BRANCH_COUNT + id.x] = patch_of(sum);
}

fn sum_children(parent: u32) {
    var sum: Sum;
    for (var child = 0u; child < CHILD_COUNT; child++) {
        sum = add_part(sum, tree[first_child(parent) + child]);
    }
    tree[parent] = patch_of(sum);
}

@compute @workgroup_size(PATCHES_PER_WORKGROUP)
fn sum_branches(@builtin(global_invocation_id) id: vec3u) {
    sum_children(ROOT_COUNT + id.x);
}

@compute @workgroup_size(PATCHES_PER_WORKGROUP)
fn sum_roots(@builtin(global_invocation_id) id: vec3u) {
    sum_children(id.x);
}

@compute @workgroup_size(1)
fn sum_sky() {
    var sum: Sum;
    for (var root = 0u; root < ROOT_COUNT; root++) {
        sum = add_part(sum, tree[root]);
    }
    mean = sum.power / sum.solid_angle;
}
