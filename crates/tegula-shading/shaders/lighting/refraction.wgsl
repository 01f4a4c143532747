// What shows through a surface that lets light pass.
//
// Through a smooth, thin wall that is simply what lies behind, so as much as has one value in all channels is left to
// blending, and other such surfaces show through it too. The rest comes from a picture of the solid surfaces, where
// the ray leaves the body and as blurred as the surface is rough.

// import "lighting.wgsl"

struct Beyond {
    // The background where it is a colour.
    color: vec3f,
    // 1 if the background is transparent, or else 0.
    is_open: f32,
    // 1 if the environment is seen past the solid surfaces instead of that colour, or else 0.
    shows_environment: f32,
    // The level of `solid_picture` that a roughness of 1 blurs it to.
    last_level: f32,
}

@group(0) @binding(35) var<uniform> beyond: Beyond;
// A layer for each view.
@group(0) @binding(36) var solid_picture: texture_2d_array<f32>;
@group(0) @binding(37) var picture_sampler: sampler;

// Takes the exposed radiance of the surface itself, and returns that of a layer, premultiplied by its coverage.
fn with_refraction(surface: Surface, position: vec4f, own: vec3f) -> vec4f {
    let more = surface.extended;
    let view = view_of_tile(tile_of(position));
    let ray = ray_through(view, position.xy);
    let inside = normalize_or_zero(refract(ray, faceForward(surface.normal, ray, surface.normal), 1.0 / more.ior));
    let entry = point_at(view, position.xy, position.z);
    let exit = view.clip_from_shading * vec4f(entry + inside * (more.thickness * view.scale), 1.0);
    let blur = surface.roughness * blur_of(more);
    let level = blur * beyond.last_level;
    let uv = exit.xy * (vec2f(0.5, -0.5) / max(exit.w, TINY)) + 0.5;
    let solid = textureSampleLevel(solid_picture, picture_sampler, uv, view.index, level);

    let is_thin = more.thickness == 0.0;
    var far = radiance_shown_as(beyond.color);
    if HAS_ENVIRONMENT {
        if beyond.shows_environment == 1.0 {
            far = expose(mirrored_light(surface, select(inside, ray, is_thin), blur) * lighting.environment_unit);
        }
    }
    let passed = transmittance(lobes_of(surface, -ray));
    // A layer is never brighter than its coverage allows, so a highlight has to cover.
    let grey = min(min_channel(passed), 1.0 - min(max_channel(own), 1.0));
    let blended = select(0.0, grey * saturate(1.0 - level), is_thin);
    // A transparent background stays so behind a thin wall of any roughness, and behind a body with no light to bend.
    let open = select(0.0, (grey - blended) * (1.0 - solid.a) * beyond.is_open, is_thin || !HAS_ENVIRONMENT);
    let seen = (passed - blended) * (solid.rgb + far * (1.0 - solid.a)) - far * open;
    return vec4f(min(own + max(seen, vec3f(0.0)), vec3f(MOST_RADIANCE)), 1.0 - blended - open);
}
