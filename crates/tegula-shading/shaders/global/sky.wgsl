// The environment as lights, each of which stands for a region of it and has a map of what blocks it.
//
// A map holds the height of the scene towards its light, within a sphere around the scene. That sphere has a diameter
// of 1 and its centre at the origin of sky space. A word has the heights of a texel and of the one below, so one read
// of two words gives a whole footprint.

// import "../math.wgsl"

struct SkyLight {
    to_light: vec3f,
    solid_angle: f32,
    // The integral of radiance over the region.
    power: vec3f,
    // Where its map starts.
    first_word: u32,
    // The map's axes.
    right: vec3f,
    // Texels along its side.
    side: f32,
    down: vec3f,
}

@group(0) @binding(43) var<storage, read> sky_lights: array<SkyLight>;
@group(0) @binding(44) var<storage, read> heights: array<u32>;

// In texels, along the normal.
const SKY_LIFT: f32 = 0.8;

// Heights are filtered before they are compared, which is exact for a plane at any slope. So no bias is needed that
// would let light in at the foot of a thin wall.
fn sky_visibility(light: SkyLight, point: vec3f) -> f32 {
    let across = vec2f(dot(point, light.right), dot(point, light.down));
    let at = clamp(across * light.side + (0.5 * light.side - 0.5), vec2f(0.0), vec2f(light.side - 1.5));
    let corner = floor(at);
    let word = light.first_word + u32(corner.y * light.side + corner.x);
    let around = vec4f(unpack2x16unorm(heights[word]), unpack2x16unorm(heights[word + 1u]));
    // Nothing is lower than an empty texel.
    let own = max(dot(point, light.to_light) + 0.5, 1.0 / light.side);
    // How far an outline lies above or below is of no account.
    let clearance = clamp((own - around) * light.side, vec4f(-2.0), vec4f(SKY_LIFT));
    let rows = mix(clearance.xy, clearance.zw, at.x - corner.x);
    return saturate(mix(rows.x, rows.y, at.y - corner.y) * (1.25 / SKY_LIFT));
}
