// Kernels that encode indirect commands, and kernels that such commands run.

// For each number its state, or 0.
@group(0) @binding(0) var<storage> wanted: array<u32>;
@group(0) @binding(1) var<storage, read_write> commands: Commands;

@group(0) @binding(2) var<storage, read_write> tallies: array<atomic<u32>>;

// Encodes a draw of triangle `i` for each wanted number `i`.
@compute @workgroup_size(1)
fn encode_packed(@builtin(workgroup_id) id: vec3u) {
    if wanted[id.x] != 0u {
        let slot = atomicAdd(&commands.count, 1u);
        if slot < arrayLength(&commands.slots) {
            commands.slots[slot] = Command(wanted[id.x], 3u, 1u, 3u * id.x, 0, 0u, vec2u(0u, id.x));
        }
    }
}

// Encodes a dispatch of state 1 for each wanted number `i`: of `wanted[i]` workgroups, with `i` as its argument.
@compute @workgroup_size(1)
fn encode_dispatches(@builtin(workgroup_id) id: vec3u) {
    if wanted[id.x] != 0u {
        let slot = atomicAdd(&commands.count, 1u);
        if slot < arrayLength(&commands.slots) {
            commands.slots[slot] = Command(1u, wanted[id.x], 0u, id.x, 0, 0u, vec2u());
        }
    }
}

// Each workgroup encodes a draw of the argument's triangle, as the instance with the workgroup's number.
@compute @workgroup_size(1)
fn encode_instances(@builtin(workgroup_id) id: vec3u) {
    let slot = atomicAdd(&commands.count, 1u);
    if slot < arrayLength(&commands.slots) {
        commands.slots[slot] = Command(1u, 3u, 1u, 3u * command_argument(), 0, id.x, vec2u());
    }
}

var<workgroup> ids: atomic<u32>;

// Adds to the argument's four tallies, once for each workgroup: 1, its id, the dispatch's size, and its invocations' ids.
@compute @workgroup_size(2, 2)
fn tally(
    @builtin(workgroup_id) group: vec3u,
    @builtin(num_workgroups) groups: vec3u,
    @builtin(global_invocation_id) id: vec3u,
    @builtin(local_invocation_index) index: u32,
) {
    // The barrier is legal only if all of these are uniform.
    if command_argument() < arrayLength(&tallies) / 4u && group.x < groups.x {
        atomicAdd(&ids, id.x + id.y + id.z);
        workgroupBarrier();
        var terms = array(1u, group.x + group.y + group.z, groups.x * groups.y * groups.z, atomicLoad(&ids));
        atomicAdd(&tallies[4u * command_argument() + index], terms[index]);
    }
}
