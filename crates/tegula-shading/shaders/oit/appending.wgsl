// Adds a fragment to its pixel's layers.

// import "layers.wgsl"
// import "../math.wgsl"

// For a driver that takes each sample's depth as far left of the pixel's centre as the sample lies right of it.
override MIRRORS_SAMPLE_DEPTHS: bool = false;

@group(0) @binding(17) var opaque_depths: texture_depth_2d;
@group(0) @binding(18) var opaque_depth_samples: texture_depth_multisampled_2d;
@group(0) @binding(29) var<storage, read_write> layer_counts: array<atomic<u32>>;
@group(0) @binding(30) var<storage, read_write> layers: array<atomic<u32>>;

struct Covered {
    @builtin(front_facing) front_facing: bool,
    @builtin(sample_mask) samples: u32,
}

// Where a pixel's layers are full, the farthest fragment is blended at once, behind them.
struct Overflow {
    @location(0) radiance: vec4f,
    @builtin(sample_mask) samples: u32,
}

// A shader that writes buffers runs before the depth test, so it does that itself. It also allows for rounding, and for
// corners that snapped to the grid: a decal shows on its wall however the two are cut into triangles.
fn visible_samples(position: vec4f, covered: u32) -> u32 {
    let slopes = vec2f(dpdx(position.z), dpdy(position.z));
    let depth = position.z * (1.0 + 4e-6) + (abs(slopes.x) + abs(slopes.y)) * (1.0 / 64.0);
    if !IS_MULTISAMPLED {
        return u32(depth >= own_pixel_depth(opaque_depths, position));
    }
    let steps = vec2f(select(slopes.x, -slopes.x, MIRRORS_SAMPLE_DEPTHS), slopes.y);
    let depths = depth + SAMPLES_X * steps.x + SAMPLES_Y * steps.y;
    let opaque = vec4f(
        own_sample_depth(opaque_depth_samples, position, 0u),
        own_sample_depth(opaque_depth_samples, position, 1u),
        own_sample_depth(opaque_depth_samples, position, 2u),
        own_sample_depth(opaque_depth_samples, position, 3u),
    );
    return covered & mask_of(depths >= opaque);
}

// Each layer in turn keeps the nearer of itself and what is carried along, so the farthest of all is left over. On a
// GPU, two fragments that do this to one pixel at the same moment can swap their colours.
fn evict_farthest(stack: Stack, entry: vec3u) -> vec3u {
    var carried = entry;
    for (var layer = 0u; layer < stack.room; layer++) {
        let at = layer_address(stack, layer);
        let depth = atomicMax(&layers[at], carried.x);
        if depth < carried.x {
            carried = vec3u(
                depth,
                atomicExchange(&layers[at + 1u], carried.y),
                atomicExchange(&layers[at + 2u], carried.z),
            );
        }
    }
    return carried;
}

// `color` is premultiplied.
fn append(position: vec4f, samples: u32, color: vec4f) -> Overflow {
    let depth = bitcast<u32>(clamp(position.z, TINY, 1.0));
    let entry = vec3u((depth & ~15u) | samples, pack2x16float(color.rg), pack2x16float(color.ba));
    let stack = stack_at(position);
    let layer = atomicAdd(&layer_counts[stack.count], 1u);
    var overflow = Overflow();
    if layer < stack.room {
        atomicStore(&layer_counts[stack.flag], 1u);
        let at = layer_address(stack, layer);
        atomicStore(&layers[at], entry.x);
        atomicStore(&layers[at + 1u], entry.y);
        atomicStore(&layers[at + 2u], entry.z);
    }
    // Not an `else`: fragments that run together must all have appended before one of them evicts.
    if layer >= stack.room {
        let evicted = evict_farthest(stack, entry);
        overflow = Overflow(abs(color_of_layer(evicted)), evicted.x & 15u);
    }
    return overflow;
}
