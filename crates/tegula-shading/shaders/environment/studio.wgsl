// The built-in environment: a grey photographic studio with four soft boxes. It is colourless, and bright enough that
// a matte surface under it and the key light shows about its base colour.

// import "../math.wgsl"

// How much of a rectangular panel is seen in `direction`. `half_size` holds the tangents of half its angles.
fn soft_box(direction: vec3f, towards: vec3f, half_size: vec2f) -> f32 {
    let axis = normalize(towards);
    let right = normalize(cross(vec3f(0.0, 1.0, 0.0), axis));
    let across = vec2f(dot(direction, right), dot(direction, cross(axis, right)));
    let place = abs(across) / (half_size * max(dot(direction, axis), 1e-3));
    let inside = 1.0 - smoothstep(vec2f(0.8), vec2f(1.1), place);
    return inside.x * inside.y;
}

fn studio_radiance(direction: vec3f) -> vec3f {
    // A dark floor that meets lighter walls gives metals a horizon to show.
    let floor = 0.36 - 0.28 * smoothstep(-0.8, -0.05, direction.y);
    let walls = 0.8 - 0.62 * smoothstep(0.0, 0.55, direction.y);
    var radiance = mix(floor, walls, smoothstep(-0.06, 0.02, direction.y));
    // Key, fill, rim and top.
    radiance += 3.6 * soft_box(direction, vec3f(-0.45, 0.62, 0.64), vec2f(0.34, 0.26));
    radiance += 1.8 * soft_box(direction, vec3f(0.9, 0.25, 0.35), vec2f(0.2, 0.42));
    radiance += 3.5 * soft_box(direction, vec3f(-0.55, 0.35, -0.75), vec2f(0.16, 0.45));
    radiance += 2.2 * soft_box(direction, vec3f(0.2, 0.9, -0.4), vec2f(0.45, 0.2));
    return vec3f(radiance);
}
