// Picks commands out of an indirect command buffer, in the order of their slots. A workgroup does one chunk of
// one job.

// The prelude's `Command` and `Commands`, without the atomic that a read-only buffer cannot have.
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
    // The indices that exist, or the most workgroups along one axis.
    elements: u32,
    form: u32,
    slot_shift: u32,
    counts_overflow: u32,
    // Its first word in `arguments`.
    start: u32,
    chunks: u32,
}

const INDEXED = 1u;
const PULLED = 2u;
const DISPATCH = 3u;

// Each has two words in `totals`.
const INSTANCES = 0u;
const TRIANGLES = 1u;
const DROPPED = 2u;

// There are no more chunks than this, either.
const INVOCATIONS = 256u;
// In slots. So a range that is short, in a buffer that is long, leaves most workgroups with nothing to do.
const LEAST_CHUNK = 4096u;

@group(0) @binding(0) var<storage> jobs: array<Job>;
@group(0) @binding(1) var<storage> given: Commands;
@group(0) @binding(2) var<storage, read_write> totals: array<atomic<u32>, 6>;
// For draws: their number, then wgpu's arguments for each, and for pulled draws what those leave out.
// For dispatches: the size of the joint one, their number, and for each its first workgroup, its size and its argument.
@group(0) @binding(3) var<storage, read_write> arguments: array<u32>;
@group(0) @binding(4) var<storage, read_write> optimized: Commands;
// For each job, the commands that each chunk picks.
@group(0) @binding(5) var<storage, read_write> tallies: array<u32>;

var<private> job: Job;
// What an invocation adds to `totals`.
var<private> own_totals: array<vec2u, 3>;

// The commands that each invocation picks, and their workgroups.
var<workgroup> counts: array<vec2u, INVOCATIONS>;
// The commands that the chunks before this one pick, and those that all do.
var<workgroup> of_chunks: array<atomic<u32>, 2>;
// The dispatches that were listed, and their workgroups.
var<workgroup> listed: array<atomic<u32>, 2>;
var<workgroup> chunk_totals: array<atomic<u32>, 6>;

fn add(total: u32, low: u32, high: u32) {
    own_totals[total] += vec2u(low, high + u32(own_totals[total].x > ~low));
}

// Each workgroup adds to `totals` once, so that they do not wait for each other.
fn hand_in_totals(invocation: u32) {
    for (var total = 0u; total < 3u; total++) {
        let own = own_totals[total];
        if any(own != vec2u(0u)) {
            let carry = u32(atomicAdd(&chunk_totals[2u * total], own.x) > ~own.x);
            atomicAdd(&chunk_totals[2u * total + 1u], own.y + carry);
        }
    }
    workgroupBarrier();
    if invocation < 3u {
        let at = 2u * invocation;
        let joint = vec2u(atomicLoad(&chunk_totals[at]), atomicLoad(&chunk_totals[at + 1u]));
        if any(joint != vec2u(0u)) {
            let carry = u32(atomicAdd(&totals[at], joint.x) > ~joint.x);
            atomicAdd(&totals[at + 1u], joint.y + carry);
        }
    }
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
    let draws = command.count >= 3u && command.instance_count > 0u;
    return command.state == job.state && select(draws, command.count > 0u, job.form == DISPATCH);
}

fn is_valid(command: Command) -> bool {
    if job.form == DISPATCH {
        return command.count <= job.elements;
    }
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
    // The workgroups of the picks before its own.
    workgroups: u32,
}

// Stops at the largest number.
fn sum(a: vec2u, b: vec2u) -> vec2u {
    return a + min(b, ~a);
}

// The first slot in range, and how many follow.
fn range_of_slots() -> vec2u {
    let first = min(given.first, arrayLength(&given.slots));
    return vec2u(first, min(given.count, arrayLength(&given.slots) - first));
}

// The first slot of an invocation and the one after its last, and how many invocations of its chunk have any.
fn slots_of(chunk: u32, invocation: u32) -> vec3u {
    let range = range_of_slots();
    let ends = min(vec2u(chunk, chunk + 1u) * max(range.y / job.chunks + 1u, LEAST_CHUNK), vec2u(range.y));
    let count = ends.y - ends.x;
    let own = min(vec2u(invocation, invocation + 1u) * (count / INVOCATIONS + 1u), vec2u(count));
    return vec3u(range.x + ends.x + own, min(count, INVOCATIONS));
}

// The commands that are picked among these slots, and their workgroups.
fn picks_among(slots: vec2u) -> vec2u {
    var picks = vec2u(0u);
    for (var slot = slots.x; slot < slots.y; slot++) {
        let command = given.slots[slot];
        picks = sum(picks, u32(is_wanted(command) && is_valid(command)) * vec2u(1u, command.count));
    }
    return picks;
}

@compute @workgroup_size(INVOCATIONS)
fn count_commands(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) invocation: u32) {
    job = jobs[id.y];
    let picks = picks_among(slots_of(id.x, invocation).xy).x;
    if picks > 0u {
        atomicAdd(&of_chunks[1], picks);
    }
    workgroupBarrier();
    if invocation == 0u {
        tallies[id.y * job.chunks + id.x] = atomicLoad(&of_chunks[1]);
    }
}

// `id` holds the chunk and the job.
fn share_of(id: vec2u, invocation: u32) -> Share {
    if id.x == 0u && invocation == 0u && job.counts_overflow == 1u {
        add(DROPPED, given.count - range_of_slots().y, 0u);
    }
    let slots = slots_of(id.x, invocation);
    counts[invocation] = picks_among(slots.xy);
    if slots.z > 0u && invocation < job.chunks && invocation != id.x {
        let tally = tallies[id.y * job.chunks + invocation];
        atomicAdd(&of_chunks[0], u32(invocation < id.x) * tally);
        atomicAdd(&of_chunks[1], tally);
    }
    workgroupBarrier();
    var before = vec2u(atomicLoad(&of_chunks[0]), 0u);
    var total = atomicLoad(&of_chunks[1]);
    for (var other = 0u; other < slots.z; other++) {
        before = sum(before, u32(other < invocation) * counts[other]);
        total += counts[other].x;
    }
    return Share(slots.x, slots.y, before.x, total, before.y);
}

fn write_draw(place: u32, command: Command) {
    let at = job.start + 1u + place * select(4u, 5u, job.form == INDEXED);
    arguments[at] = command.count / 3u * 3u;
    arguments[at + 1u] = command.instance_count;
    if job.form == PULLED {
        arguments[at + 2u] = 0u;
        arguments[at + 3u] = place << job.slot_shift;
        let rest = job.start + 1u + 4u * job.capacity + 3u * place;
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
    add(INSTANCES, command.instance_count, 0u);
    add_product(TRIANGLES, command.instance_count, command.count / 3u);
}

// The longest side of a joint dispatch. Its square fits 32 bits.
fn longest_side() -> u32 {
    return min(job.elements, 65535u);
}

// `end` counts the workgroups up to the last of `command`.
fn write_dispatch(place: u32, command: Command, end: u32) {
    if end > longest_side() * longest_side() {
        add(DROPPED, 1u, 0u);
        return;
    }
    let at = job.start + 4u + 3u * place;
    arguments[at] = end - command.count;
    arguments[at + 1u] = command.count;
    arguments[at + 2u] = command.first;
    atomicMax(&listed[0], place + 1u);
    atomicMax(&listed[1], end);
}

fn size_joint_dispatch() {
    let workgroups = atomicLoad(&listed[1]);
    let rows = max((workgroups + longest_side() - 1u) / longest_side(), 1u);
    arguments[job.start] = (workgroups + rows - 1u) / rows;
    arguments[job.start + 1u] = rows;
    arguments[job.start + 2u] = 1u;
    arguments[job.start + 3u] = atomicLoad(&listed[0]);
}

// Where all draws are made whatever their number, `arguments` holds zeros, so that those past the last do nothing.
@compute @workgroup_size(INVOCATIONS)
fn pick_commands(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) invocation: u32) {
    job = jobs[id.y];
    var share = share_of(id.xy, invocation);
    for (var slot = share.start; slot < share.end; slot++) {
        let command = given.slots[slot];
        if is_wanted(command) && is_valid(command) && share.place < job.capacity {
            if job.form == DISPATCH {
                share.workgroups += min(command.count, ~share.workgroups);
                write_dispatch(share.place, command, share.workgroups);
            } else {
                write_draw(share.place, command);
            }
            share.place++;
        } else if is_wanted(command) {
            add(DROPPED, 1u, 0u);
        }
    }
    hand_in_totals(invocation);
    if invocation == 0u && job.form == DISPATCH {
        size_joint_dispatch();
    } else if id.x == 0u && invocation == 0u {
        arguments[job.start] = min(share.total, job.capacity);
    }
}

// `given` is a copy of `optimized`.
@compute @workgroup_size(INVOCATIONS)
fn remove_gaps(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) invocation: u32) {
    job = jobs[0];
    var share = share_of(id.xy, invocation);
    for (var slot = share.start; slot < share.end; slot++) {
        if is_wanted(given.slots[slot]) {
            optimized.slots[given.first + share.place] = given.slots[slot];
            share.place++;
        }
        if slot - given.first >= share.total {
            optimized.slots[slot].state = 0u;
        }
    }
    hand_in_totals(invocation);
    if id.x == 0u && invocation == 0u {
        optimized.count = share.total;
    }
}
