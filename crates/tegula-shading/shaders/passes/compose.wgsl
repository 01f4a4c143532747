// The passes that turn shaded samples into a picture, in four stages: blend, resolve, tone curve and encoding.
//
// `compose` is all four in one. Where the resolved HDR picture has a reader, `resolve_hdr` is the first two, and
// `compose` then takes that picture as one sample without layers.

// import "../environment/maps.wgsl"
// import "../fullscreen.wgsl"
// import "../output/blend.wgsl"
// import "../output/encode.wgsl"
// import "../output/resolve.wgsl"

override SHOWS_TILES: bool = false;
override SKY_CURVE: u32 = CURVE_NEUTRAL;
override SHOWS_SKY: bool = false;

struct Backdrop {
    // Linear and premultiplied.
    color: vec4f,
    // The same as the target takes it.
    encoded: vec4f,
    // The radiance of a texel of 1 in the sky.
    sky_unit: f32,
}

@group(0) @binding(1) var<uniform> backdrop: Backdrop;
@group(0) @binding(4) var sky: texture_2d<f32>;
@group(0) @binding(5) var sky_sampler: sampler;

// Outlines each tile, and tints every other one.
fn under_tiles(position: vec4f, color: vec4f) -> vec4f {
    let tile = tile_of(position);
    let is_edge = any(vec2u(position.xy) == tile * TILE_SIZE);
    let alpha = select(0.12 * f32((tile.x + tile.y % views.tile_rows) % 2u), 0.8, is_edge);
    return vec4f(1.0, 0.8, 0.1, 1.0) * alpha + color * (1.0 - alpha);
}

fn sky_color(position: vec4f) -> vec4f {
    let ray = ray_through(view_at(position), position.xy);
    let texel = textureSampleLevel(sky, sky_sampler, map_from_direction(views.environment_from_world * ray), 0.0);
    return vec4f(apply_curve(SKY_CURVE, expose(texel.rgb * backdrop.sky_unit)), 1.0);
}

@fragment
fn resolve_hdr(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return resolve_radiance(blended_samples(position));
}

// The last stage alone, after users' passes on the toned picture.
@fragment
fn encode_toned(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return encode(own_pixel(shaded, position));
}

@fragment
fn compose(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var surfaces = resolve_toned(blended_samples(position));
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
    return encode(surfaces + behind * (1.0 - surfaces.a));
}
