// Copies one of several large uniform records to a private variable, and reads textures outside fragment shaders.

// import "cover.wgsl"

struct Record {
    matrix: mat4x4f,
    rows: array<vec4f, 124>,
}

// 16 KiB.
@group(0) @binding(0) var<uniform> records: array<Record, 8>;
@group(0) @binding(1) var<storage, read_write> results: array<vec4f>;

var<private> record: Record;

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    record = records[amplification_id()];
    return record.matrix * cover_corner(corner, 0.5);
}

@fragment
fn by_tile(@builtin(position) position: vec4f) -> @location(0) vec4f {
    record = records[7u - tile_of(position).y / 2u];
    return record.rows[123u - u32(position.x)];
}

var<workgroup> total: vec4f;

@compute @workgroup_size(32)
fn in_a_loop(@builtin(local_invocation_index) index: u32) {
    for (var number = 0u; number < 8u; number++) {
        record = records[number];
        // The barrier is legal only if the record is uniform.
        if record.rows[number].x > 2.0 {
            if index == number {
                total += record.rows[123];
            }
            workgroupBarrier();
        }
    }
    results[index] = total;
}

@compute @workgroup_size(4)
fn read_table(@builtin(local_invocation_index) index: u32) {
    results[index] = sample_table_level(index % 2u, vec2f(0.5), f32(index));
}
