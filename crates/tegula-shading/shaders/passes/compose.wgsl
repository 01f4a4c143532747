// The last pass of a frame: tone-maps each sample, resolves them, adds the background and encodes the pixel.

// import "../environment/maps.wgsl"
// import "../fullscreen.wgsl"
// import "../output/radiance.wgsl"

override IS_MULTISAMPLED: bool = false;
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
    return vec4f(apply_curve(SURFACE_CURVE, sample.rgb * (1.0 / max(sample.a, 1e-6))) * sample.a, sample.a);
}

// Samples are averaged after the curve. Before it, one bright sample would fill its pixel and leave the edge jagged.
fn resolve(position: vec4f) -> vec4f {
    var first: vec4f;
    if IS_MULTISAMPLED {
        first = own_sample(shaded_samples, position, 0u);
    } else {
        first = own_pixel(shaded, position);
    }
    var color = vec4f(0.0);
    if lanes_any(first.a > 0.0) {
        color = tone_map(first);
    }
    if IS_MULTISAMPLED {
        let second = own_sample(shaded_samples, position, 1u);
        let third = own_sample(shaded_samples, position, 2u);
        let fourth = own_sample(shaded_samples, position, 3u);
        let differ = any((first != second) | (first != third) | (first != fourth));
        if lanes_any(differ) {
            color = select(color, 0.25 * (color + tone_map(second) + tone_map(third) + tone_map(fourth)), differ);
        }
    }
    return color;
}

fn sky_color(pixel: vec2f) -> vec4f {
    let texel = textureSampleLevel(sky, sky_sampler, map_from_direction(ray_through(pixel)), 0.0);
    return vec4f(apply_curve(SKY_CURVE, expose(texel.rgb * backdrop.sky_unit)), 1.0);
}

@fragment
fn compose(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let surfaces = resolve(position);
    var behind = backdrop.color;
    if SHOWS_SKY {
        if surfaces.a < 1.0 {
            behind = sky_color(position.xy);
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
