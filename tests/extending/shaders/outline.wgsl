// A line where one object ends, and along creases.

// import tegula::pass

struct Pen {
    color: vec3f,
    // In pixels.
    width: f32,
}

var<uniform> pen: Pen;

fn is_edge(step: vec2f) -> bool {
    return instance_near(step) != own_instance() || distance(normal_near(step), own_normal()) > 0.7;
}

fn pass_color(pixel: Pixel) -> vec4f {
    if is_edge(vec2f(pen.width, 0.0)) || is_edge(vec2f(0.0, pen.width)) {
        return vec4f(pen.color, 1.0);
    }
    return own_color();
}
