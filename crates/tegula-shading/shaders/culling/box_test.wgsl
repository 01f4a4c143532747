// Where a box is on the screen, and whether occluders hide it. Every doubt counts as seen.

// import "hi_z.wgsl"
// import "../scene/geometry.wgsl"

override TESTS_FRUSTUM: bool = true;
override TESTS_OCCLUSION: bool = false;

@group(0) @binding(24) var<storage, read> hi_z: array<f32>;

// Along the axes of shading space.
struct Box {
    center: vec3f,
    half_size: vec3f,
}

struct ScreenBox {
    is_in_frustum: bool,
    // The first and the last pixel of the target that it may touch.
    first: vec2u,
    last: vec2u,
    // Its greatest depth value. Above 1 if it crosses the near plane.
    nearest: f32,
    tile_columns: u32,
}

// How far a point in clip space is inside the four sides of the frustum.
fn within_sides(view: View, clip: vec4f) -> vec4f {
    return clip.w * (1.0 + 2.0 * view.margin / view.size.xyxy) + vec4f(clip.xy, -clip.xy);
}

// The same for the far and the near plane.
fn within_ends(clip: vec4f) -> vec2f {
    return vec2f(clip.z, clip.w - clip.z);
}

// The box around one in a mesh's space.
fn place_box(view: View, instance: Instance, center: vec3f, half_size: vec3f) -> Box {
    let axes = axes_of(instance);
    let reach = mat3x3f(abs(axes[0]), abs(axes[1]), abs(axes[2])) * half_size;
    return Box(place_point(view, instance, center), reach * view.scale);
}

fn project_box(view: View, box: Box) -> ScreenBox {
    // A little more, since vertices are rounded on their way here.
    let half_size = box.half_size + 1e-4 * max_channel(box.half_size) + 4e-6 * max_channel(abs(box.center));
    let center = view.clip_from_shading * vec4f(box.center, 1.0);
    let x = view.clip_from_shading[0] * half_size.x;
    let y = view.clip_from_shading[1] * half_size.y;
    let z = view.clip_from_shading[2] * half_size.z;
    let to_sides = abs(within_sides(view, x)) + abs(within_sides(view, y)) + abs(within_sides(view, z));
    let to_ends = abs(within_ends(x)) + abs(within_ends(y)) + abs(within_ends(z));
    let is_in_frustum = all(within_sides(view, center) + to_sides >= vec4f(0.0))
        && all(within_ends(center) + to_ends >= vec2f(0.0));

    let corner = vec2u(0u, u32(view.top));
    var on_screen = ScreenBox(is_in_frustum, corner, last_pixel(view), 2.0, columns_of(view));
    if is_in_frustum && within_ends(center).y > to_ends.y {
        var least = vec2f(1.0);
        var most = vec3f(-1.0);
        for (var index = 0u; index < 8u; index++) {
            let signs = select(vec3f(-1.0), vec3f(1.0), (vec3u(index) & vec3u(1u, 2u, 4u)) != vec3u(0u));
            let clip = center + x * signs.x + y * signs.y + z * signs.z;
            let point = vec3f(clip.x, -clip.y, clip.z) / max(clip.w, TINY);
            least = min(least, point.xy);
            most = max(most, point);
        }
        let end = view.size - 1.0;
        on_screen.first = corner + vec2u(clamp((least * 0.5 + 0.5) * view.size - view.margin, vec2f(0.0), end));
        on_screen.last = corner + vec2u(clamp((most.xy * 0.5 + 0.5) * view.size + view.margin, vec2f(0.0), end));
        on_screen.nearest = most.z;
    }
    return on_screen;
}

fn pixels_of(on_screen: ScreenBox) -> f32 {
    let size = vec2f(on_screen.last - on_screen.first + 1u);
    return size.x * size.y;
}

// At most five by five cells are read, unless the box is wider than four tiles.
fn is_hidden(on_screen: ScreenBox) -> bool {
    let extent = max(on_screen.last.x - on_screen.first.x, on_screen.last.y - on_screen.first.y);
    let level = min(firstLeadingBit(extent | 16u) - 4u, HI_Z_LEVELS - 1u);
    let first = (on_screen.first / CELL_SIZE) >> vec2u(level);
    let last = (on_screen.last / CELL_SIZE) >> vec2u(level);
    // The margin is for the rasterizer's rounding.
    let depth = on_screen.nearest * 1.001 + TINY;
    var cell = first;
    while cell.y <= last.y && depth < hi_z[place_in_hi_z(level, cell, on_screen.tile_columns)] {
        cell = select(vec2u(cell.x + 1u, cell.y), vec2u(first.x, cell.y + 1u), cell.x >= last.x);
    }
    return cell.y > last.y;
}

fn may_show(on_screen: ScreenBox) -> bool {
    if TESTS_OCCLUSION {
        if on_screen.is_in_frustum {
            return !is_hidden(on_screen);
        }
    }
    return on_screen.is_in_frustum || !TESTS_FRUSTUM;
}
