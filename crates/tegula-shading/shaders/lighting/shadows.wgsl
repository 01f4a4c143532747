// How much of a light reaches a point, by its shadow maps.
//
// Two things keep a surface out of its own shadow, and both scale with a texel, so neither depends on the model's size:
// casters are pushed back by their slope as they are drawn, and a point is lifted off its surface before it is looked
// up.

// import "../scene/view.wgsl"

override HAS_SUN_SHADOW: bool = false;
override HAS_LOCAL_SHADOWS: bool = false;

const MOST_CASCADES: u32 = 8u;
// The first this many point and spot lights can have shadows.
const MOST_LOCAL_SHADOWS: u32 = 4u;

// In texels, along the normal.
const LIFT: f32 = 1.0;
// For the rounding of depths, as a share of them.
const DEPTH_SLACK: f32 = 1e-6;
// The texels at a map's border that only the filter and the lift reach.
const BORDER: f32 = 3.0;
// Over this share of its half width, a cascade gives way to the next.
const CASCADE_FADE: f32 = 0.125;

// From a view's shading space, turned to the sun's axes, to a map: x and y from -1 to 1, and depth.
struct Cascade {
    scale: vec3f,
    layer: u32,
    offset: vec3f,
    // The width of a texel in shading space.
    texel: f32,
}

// One map along `forward`, or a cube of six along the world's axes.
struct LocalShadow {
    right: vec3f,
    // One over the tangent of half a map's angle.
    zoom: f32,
    up: vec3f,
    first_layer: u32,
    forward: vec3f,
    is_cube: u32,
    // What lies `w` world units along the axis has the depth x / w + y.
    depth: vec2f,
}

struct Shadows {
    sun_from_world: mat3x3f,
    // Texels along the side of a map.
    sun_texels: f32,
    cascade_count: u32,
    local_texels: f32,
    local_count: u32,
    local: array<LocalShadow, MOST_LOCAL_SHADOWS>,
    // View by view, from the finest on.
    cascades: array<Cascade, MOST_VIEWS * MOST_CASCADES>,
}

@group(0) @binding(31) var<uniform> shadows: Shadows;
@group(0) @binding(32) var sun_maps: texture_depth_2d_array;
@group(0) @binding(33) var local_maps: texture_depth_2d_array;
@group(0) @binding(34) var shadow_sampler: sampler_comparison;

// Percentage-closer filtering (PCF): the lit share of three by three texels around a point of clip space.
fn pcf(maps: texture_depth_2d_array, layer: u32, clip: vec3f) -> f32 {
    // Nothing lies beyond a map's far plane but what its light does not reach.
    let depth = max(clip.z, 0.0) * (1.0 + DEPTH_SLACK);
    return sample_compare_tent(maps, shadow_sampler, vec2f(0.5, -0.5) * clip.xy + 0.5, layer, depth);
}

// A point takes the finest cascade that holds it. The last holds everything in view.
fn sun_visibility(view: View, point: vec3f, normal: vec3f) -> f32 {
    let turned = shadows.sun_from_world * point;
    let turned_normal = shadows.sun_from_world * normal;
    var visibility = 0.0;
    // The sun's z points at it, and gives nothing to a surface that faces away.
    var undecided = select(0.0, 1.0, turned_normal.z > 0.0);
    for (var index = 0u; index < shadows.cascade_count && lanes_any(undecided > 0.0); index++) {
        let cascade = shadows.cascades[view.index * MOST_CASCADES + index];
        let clip = (turned + turned_normal * (LIFT * cascade.texel)) * cascade.scale + cascade.offset;
        var share = undecided;
        if index + 1u < shadows.cascade_count {
            let inside = 1.0 - 2.0 * BORDER / shadows.sun_texels - max(abs(clip.x), abs(clip.y));
            share *= saturate(inside * (1.0 / CASCADE_FADE));
        }
        if share > 0.0 {
            visibility += share * pcf(sun_maps, cascade.layer, clip);
        }
        undecided -= share;
    }
    return visibility;
}

// `offset` is the step from the light to the point.
fn local_visibility(view: View, shadow: LocalShadow, offset: vec3f, normal: vec3f) -> f32 {
    let texel = length(offset) * (2.0 / (shadow.zoom * shadows.local_texels));
    let lifted = offset + normal * (LIFT * texel);
    var turned = lifted * mat3x3f(shadow.right, shadow.up, shadow.forward);
    var layer = shadow.first_layer;
    if shadow.is_cube == 1u {
        // Each face has the next axis as its up.
        let reach = abs(lifted);
        let is_x = reach.x >= max(reach.y, reach.z);
        let is_y = reach.y >= reach.z;
        let axes = select(select(lifted.yxz, lifted.xzy, is_y), lifted.zyx, is_x);
        turned = vec3f(axes.x * sign(axes.z), axes.y, abs(axes.z));
        layer += select(select(4u, 2u, is_y), 0u, is_x) + u32(axes.z < 0.0);
    }
    let inverse_w = 1.0 / max(turned.z, 1e-12);
    let clip = vec3f(turned.xy * (shadow.zoom * inverse_w), shadow.depth.x * view.scale * inverse_w + shadow.depth.y);
    return pcf(local_maps, layer, clip);
}
