// The layout of an environment's maps. They are equirectangular: +Y is the top row, and +X the middle column.

// import "../math.wgsl"

// The first level of the specular map is this wide and half as high: 0.7 degrees a texel.
const SPECULAR_WIDTH: u32 = 512u;
const SPECULAR_LEVELS: u32 = 6u;
const IRRADIANCE_WIDTH: u32 = 128u;

// `direction` may have any length.
fn map_from_direction(direction: vec3f) -> vec2f {
    // Straight up has no azimuth, and atan2(0, 0) is undefined. SwiftShader's is half a turn off for a negative zero.
    let way = select(direction, vec3f(1e-12, 1e-20, 1e-20), direction == vec3f(0.0));
    let level_length = sqrt(way.x * way.x + way.z * way.z);
    return vec2f(0.5 + atan2(way.z, way.x) * (0.5 / PI), 0.5 - atan2(way.y, level_length) * (1.0 / PI));
}

fn direction_from_map(uv: vec2f) -> vec3f {
    let azimuth = (uv.x - 0.5) * (2.0 * PI);
    let polar = uv.y * PI;
    return vec3f(cos(azimuth) * sin(polar), cos(polar), sin(azimuth) * sin(polar));
}

// The level of the specular map that is blurred for this roughness. Each level's lobe is a few of its texels wide.
fn level_of(roughness: f32) -> f32 {
    return roughness * (7.0 - 2.0 * roughness);
}

// The inverse of `level_of`.
fn roughness_of(level: f32) -> f32 {
    return (7.0 - sqrt(49.0 - 8.0 * level)) * 0.25;
}
