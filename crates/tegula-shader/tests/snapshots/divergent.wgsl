// The counter and the weight stay scalar, although lanes leave the loop at different times.

@group(0) @binding(0) var<storage, read> weights: array<f32>;
@group(0) @binding(1) var<storage, read_write> sums: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    var sum = 0.0;
    for (var step = 0u; step < id.x; step++) {
        sum += weights[step];
    }
    sums[id.x] = sum;
}
