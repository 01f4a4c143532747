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

// What lies beyond a surface, for light of one index of refraction.
struct Behind {
    // Premultiplied by its coverage.
    solid: vec4f,
    far: vec3f,
}

fn look_through(surface: Surface, position: vec4f, ior: f32, blur: f32) -> Behind {
    let view = view_at(position);
    let ray = ray_through(view, position.xy);
    let inside = normalize_or_zero(refract(ray, faceForward(surface.normal, ray, surface.normal), 1.0 / ior));
    let entry = point_at(view, position.xy, position.z);
    let exit = view.clip_from_shading * vec4f(entry + inside * (surface.extended.thickness * view.scale), 1.0);
    let uv = exit.xy * (vec2f(0.5, -0.5) / max(exit.w, TINY)) + 0.5;
    let solid = textureSampleLevel(solid_picture, picture_sampler, uv, view.index, blur * beyond.last_level);
    var far = radiance_shown_as(beyond.color);
    if HAS_ENVIRONMENT {
        if beyond.shows_environment == 1.0 {
            let onward = select(inside, ray, surface.extended.thickness == 0.0);
            far = expose(mirrored_light(surface, onward, blur) * lighting.environment_unit);
        }
    }
    return Behind(solid, far);
}

// Takes the exposed radiance of the surface itself, and returns the colour of a layer.
fn with_refraction(surface: Surface, position: vec4f, own: vec3f) -> vec4f {
    let more = surface.extended;
    let blur = surface.roughness * blur_of(more);
    // Red, green and blue each take their own way, with the indices of KHR_materials_dispersion.
    let spread = (more.ior - 1.0) * 0.025 * more.dispersion;
    let ways = select(1u, 3u, more.dispersion > 0.0);
    var solid: vec3f;
    var far: vec3f;
    var uncovered: vec3f;
    for (var way = 0u; way < ways; way++) {
        let behind = look_through(surface, position, max(more.ior + spread * (f32(way) - 1.0), 1.0), blur);
        let takes = vec3u(0u, 1u, 2u) >= vec3u(way);
        solid = select(solid, behind.solid.rgb, takes);
        far = select(far, behind.far, takes);
        uncovered = select(uncovered, vec3f(1.0 - behind.solid.a), takes);
    }

    let passed = transmittance(lobes_of(surface, -ray_through(view_at(position), position.xy)));
    // A layer is never brighter than its coverage allows, so a highlight has to cover.
    let grey = min(min_channel(passed), 1.0 - min(max_channel(own), 1.0));
    let blended = select(0.0, grey * saturate(1.0 - blur * beyond.last_level), more.thickness == 0.0);
    // A transparent background stays so, and what the picture is later laid on shows through.
    let open = (grey - blended) * min_channel(uncovered) * beyond.is_open;
    var seen = (passed - blended) * (solid + far * uncovered) - far * open;
    var coverage = 1.0 - blended - open;
    if more.thickness > 0.0 && open > 0.0 {
        seen -= far * (min_channel(passed) - grey) * min_channel(uncovered);
        // A body shows the background where its rays go, and not what lies straight behind it.
        coverage = -max(coverage, 1e-4);
    }
    return vec4f(min(own + max(seen, vec3f(0.0)), vec3f(MOST_RADIANCE)), coverage);
}
