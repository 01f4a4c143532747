// The kernel that culls the scene's objects and chooses their detail. For each that is left it encodes a draw, or a
// dispatch of the kernel that takes it apart.
//
// Neighbours lie together in the list of objects. 64 objects are a group and 64 groups a district, and each of those
// has a box. So a hidden district costs one test.

// import "../culling/casting.wgsl"
// import "../culling/encoding.wgsl"
// import "../detail/levels.wgsl"

// Keeps only what is large on the screen and cheap to draw.
override PICKS_OCCLUDERS: bool = false;
override COUNTS_INSTANCES: bool = false;

const FAN_OUT: u32 = 64u;
// An occluder's box covers at least this share of the picture, and this many pixels for each triangle.
const OCCLUDER_SHARE: f32 = 1.0 / 512.0;
const OCCLUDER_PIXELS_PER_TRIANGLE: f32 = 8.0;
// Draws are ordered by the bits of their depth above this one: in steps of a quarter octave.
const DEPTH_STEP_SHIFT: u32 = 21u;

struct Census {
    objects: u32,
    districts: u32,
    slots: u32,
    // The traits that a shape needs in order to be drawn.
    wanted: u32,
}

// One primitive of one instance.
struct Object {
    instance: u32,
    shape: u32,
    // The first of the slots that sparse encoding keeps for it.
    first_slot: u32,
}

@group(0) @binding(7) var<uniform> census: Census;
// The districts, then the groups.
@group(0) @binding(8) var<storage, read> regions: array<Region>;
@group(0) @binding(13) var<storage, read> objects: array<Object>;
@group(0) @binding(14) var<storage, read_write> dispatches: Commands;
// One for each dispatch, which has its number as the argument.
@group(0) @binding(15) var<storage, read_write> next_tasks: array<Task>;
// The number of instances of which anything is drawn, and then a bit for each. Zeros at first.
@group(0) @binding(16) var<storage, read_write> drawn_instances: array<atomic<u32>>;

var<workgroup> group_passes: array<u32, FAN_OUT>;

fn passes(view: View, box: Box, triangles: u32) -> bool {
    if PICKS_OCCLUDERS {
        let on_screen = project_box(view, box);
        let least = max(OCCLUDER_SHARE * view.size.x * view.size.y, OCCLUDER_PIXELS_PER_TRIANGLE * f32(triangles));
        return on_screen.is_in_frustum && pixels_of(on_screen) >= least;
    }
    return matters(view, box);
}

fn region_passes(index: u32) -> bool {
    var passes_any = false;
    for (var number = 0u; number < views.count; number++) {
        passes_any |= passes(views.each[number], box_of(views.each[number], regions[index]), 0u);
    }
    return passes_any;
}

fn count_instance(instance: u32) {
    let bit = 1u << (instance % 32u);
    if (atomicOr(&drawn_instances[1u + instance / 32u], bit) & bit) == 0u {
        atomicAdd(&drawn_instances[0], 1u);
    }
}

fn encode_dispatch(task: Task, shape: Shape) {
    let is_by_meshlet = shape.kernel == MESHLET_KERNEL;
    let workgroups = select(shape.sections, (shape.sections - 1u) / MESHLETS_PER_WORKGROUP + 1u, is_by_meshlet);
    let slot = atomicAdd(&dispatches.count, 1u);
    dispatches.slots[slot] = Command(shape.kernel, workgroups, 0u, slot, 0, 0u, vec2u(0u));
    next_tasks[slot] = task;
}

fn encode_object(object: Object) {
    let instance = instances[object.instance];
    let choice = choose_detail(instance, object.shape);
    let shape = shapes[choice.shape];
    if !choice.shows || (shape.traits & census.wanted) != census.wanted {
        return;
    }
    var seen_by = 0u;
    for (var number = 0u; number < views.count; number++) {
        let view = views.each[number];
        let box = place_box(view, instance, shape.center, shape.half_size);
        seen_by |= u32(passes(view, box, shape.index_count / 3u)) << number;
    }
    if seen_by == 0u {
        return;
    }
    // The order in which the host would draw it, up to rounding.
    let depth = dot(views.each[0].forward, place_point(views.each[0], instance, shape.center));
    let step = bitcast<u32>(max(depth, TINY)) >> DEPTH_STEP_SHIFT;
    let order = vec2u((step << 22u) | min(choice.shape, 0x3fffffu), object.instance);
    let key = key_at(choice.shape, choice.quality);
    let drawn = Drawn(object.instance, choice.shape, shape.first_index, key, choice.quality, seen_by);
    let task = Task(drawn, object.first_slot, u32(instance.inverse_scale < 0.0), order);
    if shape.kernel == 0u || (shape.kernel == MESHLET_KERNEL && !TESTS_FRUSTUM) {
        encode_draw(task, 0u, shape.index_count);
    } else {
        encode_dispatch(task, shape);
    }
    if COUNTS_INSTANCES {
        count_instance(object.instance);
    }
}

// A workgroup resets as many slots as a district has objects. Packed commands need only one, since their range starts
// empty.
@compute @workgroup_size(FAN_OUT)
fn reset_commands(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    if group.x == 0u && index == 0u {
        atomicStore(&commands.count, select(0u, census.slots, IS_SPARSE));
        atomicStore(&dispatches.count, 0u);
    }
    if IS_SPARSE {
        let end = min((group.x + 1u) * FAN_OUT * FAN_OUT, census.slots);
        for (var slot = group.x * FAN_OUT * FAN_OUT + index; slot < end; slot += FAN_OUT) {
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
            encode_object(objects[object]);
        }
    }
}
