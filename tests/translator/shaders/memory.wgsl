// Structs in buffers, pointers, workgroup memory with barriers, and the lane markers.

override DOUBLES: bool = false;
override FACTOR: u32 = select(1u, 2u, DOUBLES);

struct Part {
    offset: vec3f,
    weights: array<vec3f, 2>,
    count: i32,
}

struct Record {
    tag: u32,
    turn: mat3x3f,
    parts: array<Part, 3>,
    size: vec2f,
}

@group(0) @binding(0) var<storage, read> records: array<Record>;
@group(0) @binding(1) var<storage, read_write> changed_records: array<Record>;
@group(0) @binding(2) var<storage, read> inputs: array<u32>;
@group(0) @binding(3) var<storage, read_write> outputs: array<u32>;

fn turn(part: ptr<function, Part>, by: mat3x3f) {
    (*part).offset = by * (*part).offset + (*part).weights[1];
    (*part).count *= i32(FACTOR);
}

@compute @workgroup_size(7)
fn change_records(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= arrayLength(&records) {
        return;
    }
    var record = records[id.x];
    var part = record.parts[record.tag % 3u];
    turn(&part, record.turn);
    record.parts[record.tag % 3u] = part;
    record.size[record.tag % 2u] = -1.0;
    changed_records[id.x] = record;
}

const SCANNED: u32 = 100u;

var<workgroup> sums: array<u32, SCANNED>;
var<workgroup> rounds: u32;
var<workgroup> odd_count: atomic<u32>;

// Running sums within each workgroup, with a count of the odd inputs and the invocation's own input mixed in.
@compute @workgroup_size(5, 4, 5)
fn scan(@builtin(local_invocation_id) place: vec3u, @builtin(workgroup_id) group: vec3u) {
    let index = place.x + 5u * place.y + 20u * place.z;
    var own = 0u;
    for (var bits = inputs[group.x * SCANNED + index]; bits != 0u; bits &= bits - 1u) {
        own++;
    }
    sums[index] = own;
    if own % 2u == 1u {
        atomicAdd(&odd_count, 1u);
    }
    if index == 99u {
        rounds = 7u;
    }
    let count = workgroupUniformLoad(&rounds);
    var sum = own;
    for (var round = 0u; round < count; round++) {
        if index >= (1u << round) {
            sum += sums[index - (1u << round)];
        }
        workgroupBarrier();
        sums[index] = sum;
        if round + 1u < count {
            workgroupBarrier();
            own += 1u;
        }
    }
    outputs[group.x * SCANNED + index] = sum | (own << 12u) | (atomicLoad(&odd_count) << 20u);
}

// Lanes take their keys in turn. However they are grouped, each must get its own key's sum.
@compute @workgroup_size(50)
fn take_turns(@builtin(global_invocation_id) id: vec3u) {
    let own = inputs[id.x] % 6u;
    var sum = 0u;
    loop {
        let key = lanes_min(own);
        if key == own {
            for (var index = 0u; index <= key; index++) {
                sum += inputs[index];
            }
            break;
        }
    }
    let bounded = lanes_max(own) >= own && (lanes_or(own) & own) == own && (lanes_any(own == 3u) || own != 3u);
    outputs[id.x] = select(0u, sum, bounded);
}
