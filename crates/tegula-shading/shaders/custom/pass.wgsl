// Runs a user's pass: for each pixel, or for each sample of multisampled radiance.

// import "inputs.wgsl"
// import "../deferred/per_sample.wgsl"
// import "../output/radiance.wgsl"

var<private> own_position: vec4f;
var<private> own_sample_index: u32;

// The texel that lies `step` pixels of the picture away. It never leaves the view.
fn texel_near(step: vec2f) -> vec2i {
    let view = view_at(own_position);
    let place = own_position.xy + round(step * magnified.factor);
    return vec2i(clamp(place, vec2f(0.0, view.top), vec2f(last_pixel(view))));
}

fn run_pass(position: vec4f, sample: u32) -> vec4f {
    own_position = position;
    own_sample_index = sample;
    let in_view = position.xy - vec2f(0.0, view_at(position).top);
    let pixel = Pixel(in_view / magnified.factor + vec2f(0.0, magnified.top), magnified.size);
    return clamp(pass_color(pixel), vec4f(0.0), vec4f(vec3f(MOST_RADIANCE), 1.0));
}

@fragment
fn run_for_pixel(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return run_pass(position, 0u);
}

@fragment
fn run_for_sample(in: OneSample) -> Shaded {
    return Shaded(run_pass(in.position, in.sample), 1u << in.sample);
}
