// A kernel that encodes a draw of triangle `i` for each wanted number `i`.

struct Command {
    state: u32,
    count: u32,
    instance_count: u32,
    first: u32,
    base_vertex: i32,
    first_instance: u32,
    order: vec2u,
}

struct Commands {
    first: u32,
    count: atomic<u32>,
    slots: array<Command>,
}

// For each number its state, or 0.
@group(0) @binding(0) var<storage> wanted: array<u32>;
@group(0) @binding(1) var<storage, read_write> commands: Commands;

@compute @workgroup_size(1)
fn encode_packed(@builtin(workgroup_id) id: vec3u) {
    if wanted[id.x] != 0u {
        let slot = atomicAdd(&commands.count, 1u);
        if slot < arrayLength(&commands.slots) {
            commands.slots[slot] = Command(wanted[id.x], 3u, 1u, 3u * id.x, 0, 0u, vec2u(0u, id.x));
        }
    }
}
