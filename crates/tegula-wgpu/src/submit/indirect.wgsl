// Picks commands out of an indirect command buffer, in the order of their slots. A dispatch is one workgroup.

struct Command {
    state: u32,
    count: u32,
    instance_count: u32,
    first: u32,
    base_vertex: u32,
    first_instance: u32,
    order: vec2u,
}

struct Commands {
    first: u32,
    count: u32,
    slots: array<Command>,
}

// `submit::indirect::Job` fills this.
struct Job {
    // The state to pick, or 0 for all commands.
    state: u32,
    capacity: u32,
    // The indices that exist.
    elements: u32,
    form: u32,
    slot_shift: u32,
    counts_overflow: u32,
}

const INDEXED = 1u;
const PULLED = 2u;

// Each has two words in `totals`.
const INSTANCES = 0u;
const TRIANGLES = 1u;
const DROPPED = 2u;

const INVOCATIONS = 256u;

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage> given: Commands;
@group(0) @binding(2) var<storage, read_write> totals: array<atomic<u32>, 6>;
// The number of draws, then wgpu's arguments for each, and for pulled draws what those leave out.
@group(0) @binding(3) var<storage, read_write> arguments: array<u32>;
@group(0) @binding(4) var<storage, read_write> optimized: Commands;

var<workgroup> counts: array<u32, INVOCATIONS>;

fn add(total: u32, low: u32, high: u32) {
    let carry = u32(atomicAdd(&totals[2u * total], low) > ~low);
    atomicAdd(&totals[2u * total + 1u], high + carry);
}

fn add_product(total: u32, a: u32, b: u32) {
    let halves = vec4u(a, a >> 16u, b, b >> 16u) & vec4u(0xffffu);
    add(total, halves.x * halves.z, halves.y * halves.w);
    let mixed = halves.xy * halves.wz;
    add(total, mixed.x << 16u, mixed.x >> 16u);
    add(total, mixed.y << 16u, mixed.y >> 16u);
}

fn is_wanted(command: Command) -> bool {
    if job.state == 0u {
        return command.state != 0u;
    }
    return command.state == job.state && command.count >= 3u && command.instance_count > 0u;
}

fn is_valid(command: Command) -> bool {
    let has_elements = command.first <= job.elements && command.count <= job.elements - command.first;
    let has_numbers = command.instance_count <= ~command.first_instance;
    let leaves_bits = job.form != PULLED || (command.instance_count >> job.slot_shift) == 0u;
    return job.state == 0u || (has_elements && has_numbers && leaves_bits);
}

// The slots in range that one invocation looks at, and where its picks go among all.
struct Share {
    start: u32,
    end: u32,
    place: u32,
    total: u32,
}

fn share_of(invocation: u32) -> Share {
    let first = min(given.first, arrayLength(&given.slots));
    let count = min(given.count, arrayLength(&given.slots) - first);
    if invocation == 0u && job.counts_overflow == 1u {
        add(DROPPED, given.count - count, 0u);
    }
    let bounds = first + min(vec2u(invocation, invocation + 1u) * (count / INVOCATIONS + 1u), vec2u(count));
    var share = Share(bounds.x, bounds.y, 0u, 0u);
    var picks = 0u;
    for (var slot = share.start; slot < share.end; slot++) {
        picks += u32(is_wanted(given.slots[slot]) && is_valid(given.slots[slot]));
    }
    counts[invocation] = picks;
    workgroupBarrier();
    for (var other = 0u; other < INVOCATIONS; other++) {
        share.place += select(0u, counts[other], other < invocation);
        share.total += counts[other];
    }
    return share;
}

fn write_arguments(place: u32, command: Command) {
    let at = 1u + place * select(4u, 5u, job.form == INDEXED);
    arguments[at] = command.count / 3u * 3u;
    arguments[at + 1u] = command.instance_count;
    if job.form == PULLED {
        arguments[at + 3u] = place << job.slot_shift;
        let rest = 1u + 4u * job.capacity + 3u * place;
        arguments[rest] = command.first;
        arguments[rest + 1u] = command.base_vertex;
        arguments[rest + 2u] = command.first_instance;
    } else if job.form == INDEXED {
        arguments[at + 2u] = command.first;
        arguments[at + 3u] = command.base_vertex;
        arguments[at + 4u] = command.first_instance;
    } else {
        arguments[at + 2u] = command.first;
        arguments[at + 3u] = command.first_instance;
    }
}

// `arguments` holds zeros, so that the draws past the last do nothing.
@compute @workgroup_size(INVOCATIONS)
fn pick_draws(@builtin(local_invocation_index) invocation: u32) {
    var share = share_of(invocation);
    for (var slot = share.start; slot < share.end; slot++) {
        let command = given.slots[slot];
        if is_wanted(command) && is_valid(command) && share.place < job.capacity {
            write_arguments(share.place, command);
            add(INSTANCES, command.instance_count, 0u);
            add_product(TRIANGLES, command.instance_count, command.count / 3u);
            share.place++;
        } else if is_wanted(command) {
            add(DROPPED, 1u, 0u);
        }
    }
    if invocation == 0u {
        arguments[0] = min(share.total, job.capacity);
    }
}

// `given` is a copy of `optimized`.
@compute @workgroup_size(INVOCATIONS)
fn remove_gaps(@builtin(local_invocation_index) invocation: u32) {
    var share = share_of(invocation);
    for (var slot = share.start; slot < share.end; slot++) {
        if is_wanted(given.slots[slot]) {
            optimized.slots[given.first + share.place] = given.slots[slot];
            share.place++;
        }
        if slot - given.first >= share.total {
            optimized.slots[slot].state = 0u;
        }
    }
    if invocation == 0u {
        optimized.count = share.total;
    }
}
