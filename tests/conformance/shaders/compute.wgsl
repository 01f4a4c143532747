// Kernels: ids, workgroup memory, atomics, and reads and writes out of range.

struct Tally {
    sum: atomic<u32>,
    least: atomic<u32>,
    most: atomic<u32>,
    bits: atomic<u32>,
    slots_taken: atomic<u32>,
}

@group(0) @binding(0) var<storage> input: array<u32>;
@group(0) @binding(1) var<storage, read_write> output: array<u32>;
@group(0) @binding(2) var<storage, read_write> tally: Tally;
@group(0) @binding(3) var<storage> places: array<u32>;

// Writes five words per invocation, in the order of the global id with x fastest.
@compute @workgroup_size(3, 2, 2)
fn ids(
    @builtin(global_invocation_id) global: vec3u,
    @builtin(local_invocation_id) local: vec3u,
    @builtin(local_invocation_index) index: u32,
    @builtin(workgroup_id) group: vec3u,
    @builtin(num_workgroups) groups: vec3u,
) {
    let size = groups * vec3u(3u, 2u, 2u);
    let at = 5u * ((global.z * size.y + global.y) * size.x + global.x);
    output[at] = decimal(global);
    output[at + 1u] = decimal(local);
    output[at + 2u] = index;
    output[at + 3u] = decimal(group);
    output[at + 4u] = decimal(groups);
}

fn decimal(id: vec3u) -> u32 {
    return id.x * 10000u + id.y * 100u + id.z;
}

// Not a multiple of any vector's length.
const SCAN_SIZE: u32 = 100u;

var<workgroup> partial: array<u32, SCAN_SIZE>;

// Inclusive prefix sums within each workgroup, with barriers inside a loop.
@compute @workgroup_size(SCAN_SIZE)
fn scan(@builtin(global_invocation_id) global: vec3u, @builtin(local_invocation_index) index: u32) {
    // Adding shows that workgroup memory starts as zeros.
    partial[index] += input[global.x];
    for (var distance = 1u; distance < SCAN_SIZE; distance *= 2u) {
        workgroupBarrier();
        var earlier = 0u;
        if index >= distance {
            earlier = partial[index - distance];
        }
        workgroupBarrier();
        partial[index] += earlier;
    }
    output[global.x] = partial[index];
}

var<workgroup> group_sum: atomic<u32>;

// Tallies the input, and appends its odd values to the output.
@compute @workgroup_size(64)
fn count(@builtin(global_invocation_id) global: vec3u, @builtin(local_invocation_index) index: u32) {
    if global.x < arrayLength(&input) {
        let value = input[global.x];
        atomicAdd(&group_sum, value);
        atomicMin(&tally.least, value);
        atomicMax(&tally.most, value);
        atomicOr(&tally.bits, value);
        if value % 2u == 1u {
            output[atomicAdd(&tally.slots_taken, 1u)] = value;
        }
    }
    workgroupBarrier();
    if index == 0u {
        atomicAdd(&tally.sum, atomicLoad(&group_sum));
    }
}

@compute @workgroup_size(8)
fn gather(@builtin(global_invocation_id) global: vec3u) {
    output[global.x] = input[places[global.x]];
}

@compute @workgroup_size(8)
fn scatter(@builtin(global_invocation_id) global: vec3u) {
    output[places[global.x]] = 7u;
}

// Larger than any device allows.
@compute @workgroup_size(64, 64)
fn oversized() {
    output[0] = 1u;
}

var<workgroup> hoard: array<u32, 0x40000>;

// More workgroup memory than any device has.
@compute @workgroup_size(1)
fn hoarding() {
    output[0] = hoard[input[0]];
}
