// Points and lines, each drawn as two triangles that face the camera. Their indices count four corners for each.

// import "view.wgsl"

override IS_POINT: bool = false;
override IS_LINE: bool = false;

// The two vertices of a line are stored next to each other.
fn stored_vertex(index: u32) -> u32 {
    if IS_POINT {
        return index / 4u;
    }
    if IS_LINE {
        return index / 2u;
    }
    return index;
}

// `size` is twice the step, in pixels.
fn moved_on_screen(view: View, clip: vec4f, size: vec2f) -> vec4f {
    return vec4f(clip.xy + size / view.size * clip.w, clip.zw);
}

fn signs_of(index: u32) -> vec2f {
    return select(vec2f(-1.0), vec2f(1.0), (vec2u(index) & vec2u(1u, 2u)) != vec2u(0u));
}

fn corner_of_point(view: View, clip: vec4f, index: u32) -> vec4f {
    let size = view.point_extent * view.pixels_per_unit / max(clip.w, 1e-12);
    return moved_on_screen(view, clip, signs_of(index) * clamp(size, view.point_sizes.x, view.point_sizes.y));
}

// The normals of a cloud are seldom oriented, so a point shows the side that faces the eye.
fn normal_of_point(view: View, place: vec3f, normal: vec3f) -> vec3f {
    return normal * select(1.0, -1.0, dot(normal, mix(view.forward, place, view.perspective)) > 0.0);
}

// An end behind the eye has no place on the screen to be widened at, so it moves to just inside the near plane.
fn corner_of_line(view: View, own_end: vec4f, other_end: vec4f, index: u32) -> vec4f {
    let inside = vec2f(own_end.w - own_end.z, other_end.w - other_end.z);
    let cut = mix(own_end, other_end, (1e-5 * inside.y - inside.x) / max(inside.y - inside.x, TINY));
    let clip = select(own_end, cut, own_end.w <= 0.0 && inside.y > 0.0);
    let along = normalize_or_zero(vec3f((other_end.xy * own_end.w - own_end.xy * other_end.w) * view.size, 0.0));
    let signs = signs_of(index);
    return moved_on_screen(view, clip, vec2f(-along.y, along.x) * (signs.x * signs.y * view.line_width));
}
