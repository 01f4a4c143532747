// An unseen floor under the scene, which shows only its shadow: the share of the distant light that the scene takes from
// it. That is found once for a square of the floor, blurred, and drawn wherever a view meets no surface.

// import "../fullscreen.wgsl"
// import "lattice.wgsl"
// import "sky.wgsl"

const GROUND_TEXELS: u32 = 256u;
// The shadow fades from this share of the square's half width on, and over this share of the picture at its edges.
const FADE_START: f32 = 0.6;
const EDGE_FADE: f32 = 0.14;

// In lattice space.
struct Floor {
    center: vec3f,
    half_width: f32,
    up: vec3f,
    light_count: u32,
    right: vec3f,
    front: vec3f,
    // Of the scene's box, along those three. It stands on the floor's centre.
    scene_size: vec3f,
    sky_from_lattice: vec4f,
}

// Where the rows of a view lie in its whole picture, as shares of that: the first, and the height of each.
struct Rows {
    top: f32,
    step: f32,
}

@group(0) @binding(1) var<uniform> unseen_floor: Floor;
@group(0) @binding(2) var<storage, read> known_shadow: array<f32>;
@group(0) @binding(3) var<storage, read_write> new_shadow: array<f32>;
@group(0) @binding(4) var<uniform> picture_rows: Rows;

// From -1 to 1.
fn place_of_texel(texel: vec2u) -> vec2f {
    return (vec2f(texel) + 0.5) * (2.0 / f32(GROUND_TEXELS)) - 1.0;
}

fn shadow_of_texel(texel: vec2i) -> f32 {
    let within = vec2u(clamp(texel, vec2i(0), vec2i(i32(GROUND_TEXELS) - 1)));
    return known_shadow[within.y * GROUND_TEXELS + within.x];
}

@compute @workgroup_size(GROUND_TEXELS)
fn cast_shadow(@builtin(global_invocation_id) id: vec3u) {
    let place = place_of_texel(id.xy) * unseen_floor.half_width;
    let on_floor = unseen_floor.center + unseen_floor.right * place.x + unseen_floor.front * place.y;
    let point = on_floor * unseen_floor.sky_from_lattice.w + unseen_floor.sky_from_lattice.xyz;
    var all = TINY;
    var blocked = 0.0;
    for (var index = 0u; index < unseen_floor.light_count; index++) {
        let light = sky_lights[index];
        // In darkness it is the share of the sky that counts.
        let weight = (dot(light.power, vec3f(1.0)) + 1e-20 * light.solid_angle) * dot(light.to_light, unseen_floor.up);
        if weight > 0.0 {
            all += weight;
            blocked += weight * (1.0 - sky_visibility(light, point));
        }
    }
    new_shadow[id.y * GROUND_TEXELS + id.x] = blocked / all;
}

// A dark place is near what shades it, and keeps its shape. A light one is blurred until no single light shows.
@compute @workgroup_size(GROUND_TEXELS)
fn blur_shadow(@builtin(global_invocation_id) id: vec3u) {
    let spacing = mix(2.0, 0.4, saturate(shadow_of_texel(vec2i(id.xy))));
    var sum = vec2f(0.0);
    for (var tap = 0; tap < 49; tap++) {
        let step = vec2f(vec2i(tap % 7, tap / 7) - 3);
        let weight = exp2(-0.25 * dot(step, step));
        sum += vec2f(shadow_between(vec2f(id.xy) + step * spacing), 1.0) * weight;
    }
    new_shadow[id.y * GROUND_TEXELS + id.x] = sum.x / sum.y;
}

// Texels lie at whole numbers.
fn shadow_between(at: vec2f) -> f32 {
    let first = vec2i(floor(at));
    let left = vec2f(shadow_of_texel(first), shadow_of_texel(first + vec2i(0, 1)));
    let right = vec2f(shadow_of_texel(first + vec2i(1, 0)), shadow_of_texel(first + 1));
    let rows = mix(left, right, fract(at.x));
    return mix(rows.x, rows.y, fract(at.y));
}

@fragment
fn show_shadow(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let view = view_at(position);
    let ray = ray_through(view, position.xy);
    let start = in_lattice(view, point_at(view, position.xy, 1.0) * (1.0 - view.perspective)) - unseen_floor.center;
    let descent = -dot(ray, unseen_floor.up);
    let distance = dot(start, unseen_floor.up) / max(descent, 1e-9);
    let hit = start + ray * distance;
    let place = vec2f(dot(hit, unseen_floor.right), dot(hit, unseen_floor.front)) / unseen_floor.half_width;
    let eye = start * mat3x3f(unseen_floor.right, unseen_floor.up, unseen_floor.front);
    let from_middle = abs(eye - vec3f(0.0, 0.5 * unseen_floor.scene_size.y, 0.0));
    let is_inside = view.perspective > 0.0 && all(from_middle < 0.5 * unseen_floor.scene_size);
    let is_seen = !is_inside && descent > 0.0 && distance * view.perspective >= 0.0 && dot(place, place) < 1.0;
    if !is_seen {
        return vec4f(0.0);
    }
    let in_picture = vec2f(position.x / view.size.x, picture_rows.top + (position.y - view.top) * picture_rows.step);
    let from_edges = smoothstep(vec2f(0.0), vec2f(EDGE_FADE), min(in_picture, 1.0 - in_picture));
    let fade = from_edges.x * from_edges.y * (1.0 - smoothstep(FADE_START, 1.0, length(place)));
    return vec4f(0.0, 0.0, 0.0, fade * shadow_between((place + 1.0) * (0.5 * f32(GROUND_TEXELS)) - 0.5));
}
