// Whether a box matters to a view. In a shadow map that only this frame's cameras read, it does only if one of them may
// see where its shadow falls. After Lloyd and others, "CC Shadow Volumes" (2004).

// import "box_test.wgsl"

// The view is then one of the sun's, and the Hi-Z pyramid is the cameras'.
override FOLLOWS_SHADOWS: bool = false;

// In texels: how far from a caster's shadow the lift and the filter still find it.
const SHADOW_REACH: f32 = 4.0;

// A box of the world.
struct Region {
    center_high: vec3f,
    center_low: vec3f,
    half_size: vec3f,
}

@group(0) @binding(25) var<uniform> cameras: Views;
@group(0) @binding(26) var<uniform> whole_scene: Region;

fn box_of(view: View, region: Region) -> Box {
    let center = offset_from_eye(view, region.center_high, region.center_low);
    return Box(center * view.scale, region.half_size * view.scale);
}

// Around all of the scene that a box in the sun's space can shade, in the camera's space.
fn shadow_of(sun: View, box: Box, camera: View) -> Box {
    let scale = camera.scale / sun.scale;
    let center = offset_from_eye(camera, sun.eye_high, sun.eye_low) * camera.scale + box.center * scale;
    let half_size = (box.half_size + SHADOW_REACH / sun.pixels_per_unit + 4e-6) * scale;
    let scene = box_of(camera, whole_scene);
    let to_far_sides = (scene.center - center) * sign(sun.forward) + scene.half_size + half_size;
    let to_leave = to_far_sides / max(abs(sun.forward), vec3f(1e-12));
    let half_way = 0.5 * sun.forward * max(min_channel(to_leave), 0.0);
    return Box(center + half_way, half_size + abs(half_way));
}

fn matters(view: View, box: Box) -> bool {
    let on_screen = project_box(view, box);
    if !FOLLOWS_SHADOWS {
        return may_show(on_screen);
    }
    var is_seen = false;
    for (var number = 0u; number < cameras.count && lanes_any(on_screen.is_in_frustum && !is_seen); number++) {
        is_seen |= may_show(project_box(cameras.each[number], shadow_of(view, box, cameras.each[number])));
    }
    return on_screen.is_in_frustum && is_seen;
}
