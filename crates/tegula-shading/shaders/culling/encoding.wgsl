// How kernels write draw commands, and hand an object on to another kernel.

// import "../scene/shapes.wgsl"

// Each command goes to a slot that belongs to its object, instead of the next free one.
override IS_SPARSE: bool = false;

// The state of the dispatches that cull meshlets. Those that tessellate follow, one for each page.
const MESHLET_KERNEL: u32 = 1u;
const MESHLETS_PER_WORKGROUP: u32 = 64u;

// A visible object, before its draws are encoded.
struct Task {
    drawn: Drawn,
    first_slot: u32,
    is_mirrored: u32,
    order: vec2u,
}

@group(0) @binding(10) var<storage, read_write> commands: Commands;
// It has an entry for each slot.
@group(0) @binding(11) var<storage, read_write> next_draw_list: array<Drawn>;
// What a dispatch command's argument picks from.
@group(0) @binding(17) var<storage, read> tasks: array<Task>;

// Draws `count` indices from the task's first. `section` tells an object's commands apart.
fn encode_draw(task: Task, section: u32, count: u32) {
    var slot = task.first_slot + section;
    if !IS_SPARSE {
        slot = atomicAdd(&commands.count, 1u);
    }
    let state = 1u + 2u * task.drawn.key + task.is_mirrored;
    commands.slots[slot] = Command(state, count, 1u, task.drawn.first_index, 0, slot, task.order);
    next_draw_list[slot] = task.drawn;
}
