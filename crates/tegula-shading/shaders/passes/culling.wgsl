// The kernel that culls the scene's objects, and encodes a draw for each that is left.
//
// The draw list holds every object, with neighbours together. 64 objects are a group and 64 groups a district, and
// each of those has a box. So a hidden district costs one test.

// import "../culling/sight.wgsl"
// import "../scene/geometry.wgsl"

override TESTS_FRUSTUM: bool = true;
override TESTS_OCCLUSION: bool = false;
// Keeps only what is opaque, large on the screen and cheap to draw.
override PICKS_OCCLUDERS: bool = false;
// Each command goes to its object's slot, instead of the next free one.
override IS_SPARSE: bool = false;

const FAN_OUT: u32 = 64u;
// An occluder's box covers at least this share of the picture, and this many pixels for each triangle.
const OCCLUDER_SHARE: f32 = 1.0 / 512.0;
const OCCLUDER_PIXELS_PER_TRIANGLE: f32 = 8.0;
// Draws are ordered by the bits of their depth above this one: in steps of a quarter octave.
const DEPTH_STEP_SHIFT: u32 = 21u;

struct Census {
    objects: u32,
    districts: u32,
}

// A box of the world around a district or a group.
struct Region {
    center_high: vec3f,
    center_low: vec3f,
    half_size: vec3f,
}

// What culling and encoding need of a primitive.
struct Shape {
    center: vec3f,
    first_index: u32,
    half_size: vec3f,
    index_count: u32,
    // The state of its commands. That of a mirrored instance is the next.
    state: u32,
    is_opaque: u32,
}

@group(0) @binding(7) var<uniform> census: Census;
// The districts, then the groups.
@group(0) @binding(8) var<storage, read> regions: array<Region>;
@group(0) @binding(9) var<storage, read> shapes: array<Shape>;
@group(0) @binding(10) var<storage, read_write> commands: Commands;
// The number of instances of which anything is drawn, and then a bit for each. Zeros at first.
@group(0) @binding(11) var<storage, read_write> drawn_instances: array<atomic<u32>>;

var<workgroup> group_passes: array<u32, FAN_OUT>;

fn passes(box: Box, triangles: u32) -> bool {
    if !TESTS_FRUSTUM {
        return true;
    }
    let sight = sight_of(box);
    if PICKS_OCCLUDERS {
        let least = max(OCCLUDER_SHARE * view.size.x * view.size.y, OCCLUDER_PIXELS_PER_TRIANGLE * f32(triangles));
        return sight.is_in_frustum && pixels_of(sight) >= least;
    }
    if TESTS_OCCLUSION {
        if sight.is_in_frustum {
            return !is_hidden(sight);
        }
    }
    return sight.is_in_frustum;
}

fn region_passes(index: u32) -> bool {
    let region = regions[index];
    return passes(Box(offset_from_eye(region.center_high, region.center_low) * view.scale, region.half_size * view.scale), 0u);
}

fn count_instance(instance: u32) {
    let bit = 1u << (instance % 32u);
    if (atomicOr(&drawn_instances[1u + instance / 32u], bit) & bit) == 0u {
        atomicAdd(&drawn_instances[0], 1u);
    }
}

fn encode_object(object: u32) {
    let drawn = draw_list[object];
    let instance = instances[drawn.instance];
    let shape = shapes[drawn.primitive];
    let axes = axes_of(instance);
    let half_size = mat3x3f(abs(axes[0]), abs(axes[1]), abs(axes[2])) * shape.half_size * view.scale;
    let box = Box(place_point(instance, shape.center), half_size);
    if (PICKS_OCCLUDERS && shape.is_opaque == 0u) || !passes(box, shape.index_count / 3u) {
        return;
    }
    var slot = object;
    if !IS_SPARSE {
        slot = atomicAdd(&commands.count, 1u);
    }
    // The order in which the host would draw it, up to rounding.
    let step = bitcast<u32>(max(dot(view.forward, box.center), TINY)) >> DEPTH_STEP_SHIFT;
    let order = vec2u((step << 22u) | min(drawn.primitive, 0x3fffffu), drawn.instance);
    let state = shape.state + u32(instance.inverse_scale < 0.0);
    commands.slots[slot] = Command(state, shape.index_count, 1u, shape.first_index, 0, object, order);
    if !PICKS_OCCLUDERS {
        count_instance(drawn.instance);
    }
}

// A workgroup is a district. Packed commands need only one, since their range starts empty.
@compute @workgroup_size(FAN_OUT)
fn reset_commands(@builtin(workgroup_id) district: vec3u, @builtin(local_invocation_index) index: u32) {
    if district.x == 0u && index == 0u {
        atomicStore(&commands.count, select(0u, census.objects, IS_SPARSE));
    }
    if IS_SPARSE {
        let end = min((district.x + 1u) * FAN_OUT * FAN_OUT, census.objects);
        for (var slot = district.x * FAN_OUT * FAN_OUT + index; slot < end; slot += FAN_OUT) {
            commands.slots[slot].state = 0u;
        }
    }
}

// A workgroup is a district. An invocation is first one of its groups, and then an object of each group that passed.
@compute @workgroup_size(FAN_OUT)
fn cull_and_encode(@builtin(workgroup_id) district: vec3u, @builtin(local_invocation_index) index: u32) {
    let district_passes = region_passes(district.x);
    let first_group = district.x * FAN_OUT;
    if district_passes && (first_group + index) * FAN_OUT < census.objects {
        group_passes[index] = u32(region_passes(census.districts + first_group + index));
    }
    workgroupBarrier();
    for (var group = 0u; group < FAN_OUT && district_passes; group++) {
        let object = (first_group + group) * FAN_OUT + index;
        if group_passes[group] == 1u && object < census.objects {
            encode_object(object);
        }
    }
}
