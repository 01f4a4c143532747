// Blends a pixel's layers from back to front.

// import "layers.wgsl"
// import "../output/radiance.wgsl"

@group(0) @binding(29) var<storage, read> layer_counts: array<u32>;
@group(0) @binding(30) var<storage, read> layers: array<u32>;

// Depth is reversed, so the lesser is behind. Colour breaks ties, so not even those depend on the order of drawing.
fn is_behind(a: vec3u, b: vec3u) -> bool {
    let depths = vec2u(a.x, b.x) >> vec2u(4u);
    return select(select(a.z < b.z, a.y < b.y, a.y != b.y), depths.x < depths.y, depths.x != depths.y);
}

// Takes and returns the premultiplied colour of each sample.
fn under_layers(position: vec4f, behind: mat4x4f) -> mat4x4f {
    let stack = stack_at(position);
    if layer_counts[stack.flag] == 0u {
        return behind;
    }
    let count = min(layer_counts[stack.count], stack.room);
    var samples = behind;
    var blended = 0u;
    // A selection sort, which needs no array. Most pixels have one or two layers.
    for (var step = 0u; step < count; step++) {
        var farthest = vec3u(0xffffffffu);
        var chosen = 0u;
        for (var index = 0u; index < count; index++) {
            let at = layer_address(stack, index);
            let layer = vec3u(layers[at], layers[at + 1u], layers[at + 2u]);
            if (blended & (1u << index)) == 0u && is_behind(layer, farthest) {
                farthest = layer;
                chosen = 1u << index;
            }
        }
        blended |= chosen;
        let color = color_of_layer(farthest);
        samples[0] = over(color, samples[0], farthest.x & 1u);
        if IS_MULTISAMPLED {
            samples[1] = over(color, samples[1], farthest.x & 2u);
            samples[2] = over(color, samples[2], farthest.x & 4u);
            samples[3] = over(color, samples[3], farthest.x & 8u);
        }
    }
    return samples;
}

fn over(layer: vec4f, behind: vec4f, covered: u32) -> vec4f {
    // A sum of lights can overflow a half float, and infinity times zero is not a number.
    let shown = min(behind, vec4f(MOST_RADIANCE)) * select(1.0 - layer.a, 0.0, layer.a < 0.0);
    return select(behind, abs(layer) + shown, covered != 0u);
}
