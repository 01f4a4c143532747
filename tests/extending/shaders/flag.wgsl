// A swallow-tailed flag that waves. Its pole is where `u` is 0.

// import tegula::material

struct Wind {
    // In seconds.
    time: f32,
    // How far the free end swings.
    swing: f32,
}

var<uniform> wind: Wind;

fn material_vertex(vertex: MaterialVertex) -> MaterialVertex {
    let phase = 9.0 * vertex.uv.x + 2.0 * vertex.uv.y - 4.0 * wind.time;
    let slope = wind.swing * (sin(phase) + 9.0 * vertex.uv.x * cos(phase));
    var moved = vertex;
    moved.position.z += wind.swing * vertex.uv.x * sin(phase);
    moved.normal = vec3f(-slope, 0.0, 1.0);
    return moved;
}

fn material_surface(standard: MaterialSurface, point: MaterialPoint) -> MaterialSurface {
    var surface = standard;
    surface.base_color *= sample_map(0u, point.uv).rgb;
    if point.uv.x > 0.75 + 0.5 * abs(point.uv.y - 0.5) {
        discard;
    }
    return surface;
}
