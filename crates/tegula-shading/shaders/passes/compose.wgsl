// The last pass of a frame: blends the layers, tone-maps each sample, resolves them, adds the background and encodes
// the pixel.

// import "../environment/maps.wgsl"
// import "../fullscreen.wgsl"
// import "../output/radiance.wgsl"
// import "../oit/sorting.wgsl"

override HAS_LAYERS: bool = false;
override SHOWS_TILES: bool = false;
override SURFACE_CURVE: u32 = CURVE_NEUTRAL;
override SKY_CURVE: u32 = CURVE_NEUTRAL;
override SHOWS_SKY: bool = false;
// Without these two the target gets linear, premultiplied colour.
override DIVIDES_BY_ALPHA: bool = true;
override ENCODES_SRGB: bool = true;

struct Backdrop {
    // Linear and premultiplied.
    color: vec4f,
    // The same as the target takes it.
    encoded: vec4f,
    // The radiance of a texel of 1 in the sky.
    sky_unit: f32,
}

@group(0) @binding(1) var<uniform> backdrop: Backdrop;
@group(0) @binding(2) var shaded: texture_2d<f32>;
@group(0) @binding(3) var shaded_samples: texture_multisampled_2d<f32>;
@group(0) @binding(4) var sky: texture_2d<f32>;
@group(0) @binding(5) var sky_sampler: sampler;

// The curve applies to a surface's own colour, not to what is left of it after coverage.
fn tone_map(sample: vec4f) -> vec4f {
    if SURFACE_CURVE == CURVE_LINEAR {
        return sample;
    }
    if SURFACE_CURVE == CURVE_CLAMP {
        return vec4f(min(sample.rgb, vec3f(sample.a)), sample.a);
    }
    // A sum of lights can overflow a half float, and the curves need a finite number.
    let own = min(sample.rgb, vec3f(MOST_RADIANCE)) * (1.0 / max(sample.a, 1e-6));
    return vec4f(apply_curve(SURFACE_CURVE, own) * sample.a, sample.a);
}

// Without multisampling only the first means anything.
fn read_samples(position: vec4f) -> mat4x4f {
    var samples: mat4x4f;
    if IS_MULTISAMPLED {
        samples[0] = own_sample(shaded_samples, position, 0u);
        samples[1] = own_sample(shaded_samples, position, 1u);
        samples[2] = own_sample(shaded_samples, position, 2u);
        samples[3] = own_sample(shaded_samples, position, 3u);
    } else {
        samples[0] = own_pixel(shaded, position);
    }
    if HAS_LAYERS {
        samples = under_layers(position, samples);
    }
    return samples;
}

// Samples are averaged after the curve. Before it, one bright sample would fill its pixel and leave the edge jagged.
fn resolve(samples: mat4x4f) -> vec4f {
    var color = vec4f(0.0);
    if lanes_any(samples[0].a > 0.0) {
        color = tone_map(samples[0]);
    }
    if IS_MULTISAMPLED {
        let differ = any((samples[0] != samples[1]) | (samples[0] != samples[2]) | (samples[0] != samples[3]));
        if lanes_any(differ) {
            let sum = color + tone_map(samples[1]) + tone_map(samples[2]) + tone_map(samples[3]);
            color = select(color, 0.25 * sum, differ);
        }
    }
    return color;
}

// Outlines each tile, and tints every other one.
fn under_tiles(position: vec4f, color: vec4f) -> vec4f {
    let tile = tile_of(position);
    let is_edge = any(vec2u(position.xy) == tile * TILE_SIZE);
    let alpha = select(0.12 * f32((tile.x + tile.y % views.tile_rows) % 2u), 0.8, is_edge);
    return vec4f(1.0, 0.8, 0.1, 1.0) * alpha + color * (1.0 - alpha);
}

fn sky_color(position: vec4f) -> vec4f {
    let ray = ray_through(view_of_tile(tile_of(position)), position.xy);
    let texel = textureSampleLevel(sky, sky_sampler, map_from_direction(ray), 0.0);
    return vec4f(apply_curve(SKY_CURVE, expose(texel.rgb * backdrop.sky_unit)), 1.0);
}

@fragment
fn compose(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var surfaces = resolve(read_samples(position));
    if SHOWS_TILES {
        surfaces = under_tiles(position, surfaces);
    }
    var behind = backdrop.color;
    if SHOWS_SKY {
        if surfaces.a < 1.0 {
            behind = sky_color(position);
        }
    } else if !lanes_any(surfaces.a > 0.0) {
        return backdrop.encoded;
    }
    let pixel = surfaces + behind * (1.0 - surfaces.a);
    var color = pixel.rgb;
    if DIVIDES_BY_ALPHA {
        color *= 1.0 / max(pixel.a, 1e-6);
    }
    if ENCODES_SRGB {
        color = encode_srgb(color);
    }
    return vec4f(color, pixel.a);
}
