// Function constants of each type, derived ones, and the bindings that they switch off.

// import "cover.wgsl"

override HAS_TEXTURE: bool = false;
override HAS_BUFFER: bool = false;
override HAS_TABLE: bool = false;
override HAS_ANY: bool = HAS_TEXTURE || HAS_BUFFER || HAS_TABLE;
override SCALE: f32;
override SHIFT: i32 = -3;
override COUNT: u32 = 2u;
override TWICE_COUNT: u32 = 2u * COUNT;

@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var filtering: sampler;
@group(0) @binding(2) var<storage> extra: array<f32>;
@group(0) @binding(3) var<uniform> base: vec4f;
@group(0) @binding(4) var<storage, read_write> results: array<vec4f>;

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return cover_corner(corner, 0.0);
}

fn values() -> vec4f {
    return vec4f(SCALE, f32(SHIFT), f32(TWICE_COUNT), f32(HAS_ANY));
}

@fragment
fn show_values() -> @location(0) vec4f {
    return values();
}

@compute @workgroup_size(1)
fn store_values() {
    results[0] = values();
}

fn texture_term(uv: vec2f) -> f32 {
    if !HAS_TEXTURE {
        return 0.0;
    }
    return textureSample(image, filtering, uv).r;
}

@fragment
fn optional(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var terms = vec4f(texture_term(position.xy), 0.0, 0.0, 0.0);
    if HAS_BUFFER && position.x > 0.0 {
        terms.g = extra[0];
    }
    if HAS_TABLE {
        terms.b = sample_table(0u, position.xy).r;
    }
    if HAS_ANY {
        terms.a = base.a;
    }
    return terms * SCALE;
}

fn all_terms(enabled: bool) -> vec4f {
    if enabled {
        return textureSampleLevel(image, filtering, vec2f(0.5), 0.0) + extra[0] + base + sample_table_level(0u, vec2f(0.5), 0.0);
    }
    return vec4f(SCALE);
}

// The constant reaches its branch as an argument, which only inlining sees through.
@fragment
fn optional_by_argument() -> @location(0) vec4f {
    return all_terms(HAS_ANY);
}

@fragment
fn show_base() -> @location(0) vec4f {
    return base + extra[arrayLength(&extra) - 1u];
}
