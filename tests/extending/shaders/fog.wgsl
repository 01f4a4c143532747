// Surfaces fade into a colour with their depth.

// import tegula::pass

struct Air {
    color: vec3f,
    // The depth at which half of a surface's light is left.
    half_depth: f32,
}

var<uniform> air: Air;

fn pass_color(pixel: Pixel) -> vec4f {
    let color = own_color();
    return vec4f(mix(air.color * color.a, color.rgb, exp2(-own_depth() / air.half_depth)), color.a);
}
