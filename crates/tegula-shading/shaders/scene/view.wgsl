// The cameras that a pass draws at once.
//
// Each has its own shading space: the world's axes, the origin at its eye, and a unit that makes the scene about one
// across. So nothing in a shader depends on where a model lies or how large it is.

// import "../math.wgsl"

const MOST_VIEWS: u32 = 8u;

// A pass may say so, for a GPU to see that all pixels have the same view.
override IS_ONE_VIEW: bool = false;

struct View {
    clip_from_shading: mat4x4f,
    // From (x, y, depth, 1) in its own picture to a homogeneous point.
    shading_from_pixel: mat4x4f,
    // From (x, y, 1) in its own picture to the way that a ray travels, at any length.
    ray_from_pixel: mat3x3f,
    // (a, b, c, d), such that a depth of z lies (a z + b) / (c z + d) along `forward`.
    distance_from_depth: vec4f,
    // The eye in the world is the sum of these two, which doubles the digits of an f32.
    eye_high: vec3f,
    // Shading units in one world unit.
    scale: f32,
    eye_low: vec3f,
    // The row of the target at which its picture starts.
    top: f32,
    forward: vec3f,
    // Its place among the views.
    index: u32,
    // 1, or 0 if it is orthographic.
    perspective: f32,
    // What a shading unit measures on the screen, at a distance of 1.
    pixels_per_unit: f32,
    // Of its picture, in pixels. All views have the same.
    size: vec2f,
    // The least and the greatest side of a point, in pixels.
    point_sizes: vec2f,
    // What a point measures between those, in shading units.
    point_extent: f32,
    // In pixels, around every box: for the width of points and lines, and for rounding.
    margin: f32,
    // In pixels.
    line_width: f32,
}

// Pictures lie below each other in one target, and each starts at a row of tiles. Or each has a layer of its own.
struct Views {
    tile_rows: u32,
    count: u32,
    // What light is multiplied by before it is stored.
    exposure: f32,
    environment_from_world: mat3x3f,
    @align(16) each: array<View, MOST_VIEWS>,
}

@group(0) @binding(0) var<uniform> views: Views;

fn view_of_tile(tile: vec2u) -> View {
    return views.each[select(tile.y / views.tile_rows, 0u, IS_ONE_VIEW)];
}

// The tiles of layers are numbered as if the layers lay below each other.
fn stacked_tile(tile: vec2u, layer: u32) -> vec2u {
    return vec2u(tile.x, tile.y + layer * views.tile_rows);
}

// The tile of a fragment.
fn tile_at(position: vec4f) -> vec2u {
    return stacked_tile(tile_of(position), layer_index());
}

fn view_at(position: vec4f) -> View {
    return view_of_tile(tile_at(position));
}

// The last pixel of a view's picture, in the target.
fn last_pixel(view: View) -> vec2u {
    return vec2u(view.size + vec2f(0.0, view.top)) - 1u;
}

// The world-space step from the eye to the point `high + low`. Large coordinates cancel before anything is rounded.
fn offset_from_eye(view: View, high: vec3f, low: vec3f) -> vec3f {
    // Under fast maths, as on Metal, a compiler may add in any order, but it cannot move a term through `min`.
    return min(high - view.eye_high, vec3f(3e38)) + (low - view.eye_low);
}

// The unit vector along which the camera sees this pixel of the target.
fn ray_through(view: View, pixel: vec2f) -> vec3f {
    return normalize(view.ray_from_pixel * vec3f(pixel.x, pixel.y - view.top, 1.0));
}

// The point in shading space that a pixel of the target shows at this depth.
fn point_at(view: View, pixel: vec2f, depth: f32) -> vec3f {
    let point = view.shading_from_pixel * vec4f(pixel.x, pixel.y - view.top, depth, 1.0);
    // At the edge of a multisampled triangle, depth can be extrapolated to beyond infinity.
    return point.xyz * (1.0 / max(point.w, 1e-6));
}
