// Reads textures in every way. Each column of the target carries out one probe.

// import "cover.wgsl"

struct Probe {
    uv: vec2f,
    ddx: vec2f,
    ddy: vec2f,
    texel: vec2i,
    level: f32,
    // A layer, or an entry of the table.
    index: u32,
    reference: f32,
}

@group(0) @binding(0) var<storage> probes: array<Probe>;
@group(0) @binding(1) var image: texture_2d<f32>;
@group(0) @binding(2) var layers: texture_2d_array<f32>;
@group(0) @binding(3) var depths: texture_depth_2d;
@group(0) @binding(4) var filtering: sampler;
@group(0) @binding(5) var comparing: sampler_comparison;
@group(0) @binding(6) var depth_layers: texture_depth_2d_array;
@group(0) @binding(7) var words: texture_2d<u32>;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat) instance: u32,
}

// Over a target of 16 x 16 pixels, `uv` starts at that of the instance's probe and changes by its derivatives.
@vertex
fn cover(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> Varyings {
    let position = cover_corner(corner, 0.0);
    let pixel = (position.xy * vec2f(1.0, -1.0) + 1.0) * 8.0;
    let plane = probes[instance];
    return Varyings(position, plane.uv + pixel.x * plane.ddx + pixel.y * plane.ddy, instance);
}

fn probe_of(in: Varyings) -> Probe {
    return probes[u32(in.position.x)];
}

@fragment
fn at_level(in: Varyings) -> @location(0) vec4f {
    return textureSampleLevel(image, filtering, probe_of(in).uv, probe_of(in).level);
}

@fragment
fn with_gradients(in: Varyings) -> @location(0) vec4f {
    let probe = probe_of(in);
    return textureSampleGrad(image, filtering, probe.uv, probe.ddx, probe.ddy);
}

@fragment
fn in_layer(in: Varyings) -> @location(0) vec4f {
    let probe = probe_of(in);
    return textureSampleLevel(layers, filtering, probe.uv, probe.index, probe.level);
}

@fragment
fn compared(in: Varyings) -> @location(0) vec4f {
    return vec4f(textureSampleCompareLevel(depths, comparing, probe_of(in).uv, probe_of(in).reference));
}

@fragment
fn compared_in_layer(in: Varyings) -> @location(0) vec4f {
    let probe = probe_of(in);
    return vec4f(textureSampleCompareLevel(depth_layers, comparing, probe.uv, probe.index, probe.reference));
}

// The marker, and then what it stands for.
@fragment
fn compared_around(in: Varyings) -> @location(0) vec4f {
    let probe = probe_of(in);
    var sum = 0.0;
    for (var corner = 0u; corner < 4u; corner++) {
        let uv = probe.uv + (vec2f(vec2u(corner & 1u, corner >> 1u)) - 0.5) / vec2f(textureDimensions(depth_layers));
        sum += 0.25 * textureSampleCompareLevel(depth_layers, comparing, uv, probe.index, probe.reference);
    }
    return vec4f(sample_compare_tent(depth_layers, comparing, probe.uv, probe.index, probe.reference), sum, 0.0, 0.0);
}

@fragment
fn loaded(in: Varyings) -> @location(0) vec4f {
    return textureLoad(image, probe_of(in).texel, i32(probe_of(in).level));
}

@fragment
fn sizes(in: Varyings) -> @location(0) vec4f {
    let size = textureDimensions(layers, u32(probe_of(in).level));
    return vec4f(vec4u(size, textureNumLevels(layers), textureNumLayers(layers)));
}

@fragment
fn table_at_level(in: Varyings) -> @location(0) vec4f {
    let probe = probe_of(in);
    return sample_table_level(probe.index, probe.uv, probe.level);
}

@fragment
fn implicit(in: Varyings) -> @location(0) vec4f {
    return textureSample(image, filtering, in.uv);
}

@fragment
fn biased(in: Varyings) -> @location(0) vec4f {
    return textureSampleBias(image, filtering, in.uv, probes[0].level);
}

// The entry differs from column to column.
@fragment
fn table_implicit(in: Varyings) -> @location(0) vec4f {
    return sample_table(probe_of(in).index, in.uv);
}

// As a material would: the read is under a branch that a flat key decides.
@fragment
fn table_by_key(in: Varyings) -> @location(0) vec4f {
    let entry = probes[batch_key(in.instance)].index;
    if entry == 0xffffffffu {
        return vec4f(0.25);
    }
    return sample_table(entry, in.uv);
}

// Every other column is gone before the read.
@fragment
fn after_discard(in: Varyings) -> @location(0) vec4f {
    if u32(in.position.x) % 2u == 0u {
        discard;
    }
    return textureSample(image, filtering, in.uv);
}

// The level that is read in red, and the level that is asked for in green.
@fragment
fn queried(in: Varyings) -> @location(0) vec4f {
    return vec4f(textureSample(image, filtering, in.uv).r, query_level(image, filtering, in.uv), 0.0, 0.0);
}

@fragment
fn loaded_words(in: Varyings) -> @location(0) vec4f {
    return vec4f(textureLoad(words, probe_of(in).texel, 0));
}
