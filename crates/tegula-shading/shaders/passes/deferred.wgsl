// Lighting a G-buffer: over the whole screen, or one light at a time within its volume.

// import "../deferred/gbuffer.wgsl"
// import "../deferred/per_sample.wgsl"
// import "../lighting/lighting.wgsl"

@group(0) @binding(18) var colors: texture_2d<u32>;
@group(0) @binding(19) var shapes: texture_2d<u32>;
@group(0) @binding(20) var emissions: texture_2d<f32>;
@group(0) @binding(21) var depths: texture_2d<f32>;
@group(0) @binding(22) var color_samples: texture_multisampled_2d<u32>;
@group(0) @binding(23) var shape_samples: texture_multisampled_2d<u32>;
@group(0) @binding(24) var emission_samples: texture_multisampled_2d<f32>;
@group(0) @binding(25) var depth_samples: texture_multisampled_2d<f32>;
@group(0) @binding(26) var partial_sums: texture_2d<f32>;

// The sample that is taken out of a multisampled G-buffer, and whose light is put back.
override LONE_SAMPLE: u32 = 0u;

fn read_sample(position: vec4f, sample: u32) -> Encoded {
    return Encoded(
        own_sample_uint(color_samples, position, sample),
        own_sample_uint(shape_samples, position, sample),
        own_sample(emission_samples, position, sample),
        own_sample(depth_samples, position, sample).x,
    );
}

fn read_pixel(position: vec4f) -> Encoded {
    return Encoded(
        own_pixel_uint(colors, position),
        own_pixel_uint(shapes, position),
        own_pixel(emissions, position),
        own_pixel(depths, position).x,
    );
}

@fragment
fn group_samples(@builtin(position) position: vec4f) -> @location(0) u32 {
    let materials = equal_in_both(equal_samples(color_samples, position), equal_samples(shape_samples, position));
    let emission = equal_float_samples(emission_samples, position);
    let rest = equal_in_both(emission, equal_float_samples(depth_samples, position));
    return groups_of(equal_in_both(materials, rest));
}

// The depth test keeps this off the background.
@fragment
fn light_screen(in: OneSample) -> Shaded {
    let samples = samples_led_by(in.position, in.sample);
    var encoded: Encoded;
    if IS_MULTISAMPLED {
        encoded = read_sample(in.position, in.sample);
    } else {
        encoded = read_pixel(in.position);
    }
    var radiance = shade(decode_surface(encoded), in.position, encoded.depth);
    if !COUNTS_LIGHTS {
        radiance = min(radiance + encoded.emission.rgb, vec3f(MOST_RADIANCE));
    }
    return Shaded(vec4f(radiance, 1.0), samples);
}

struct Volume {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) light: u32,
}

const VOLUME_VERTICES: u32 = 60u;
// The corners of each face, four bits each, counter-clockwise from outside.
const FACES = array<u32, 20>(
    0x810u, 0x1a0u, 0x540u, 0x480u, 0xa50u, 0x671u, 0x861u, 0x7a1u, 0x392u, 0xb32u,
    0x452u, 0x942u, 0x5b2u, 0x763u, 0x693u, 0xb73u, 0x984u, 0xab5u, 0x896u, 0xba7u,
);

// The vertices of an icosahedron whose faces touch the unit sphere, with a hundredth to spare.
fn icosahedron(vertex: u32) -> vec3f {
    let corner = (FACES[vertex / 3u] >> (4u * (vertex % 3u))) & 15u;
    let signs = select(vec2f(1.0), vec2f(-1.0), (vec2u(corner) & vec2u(1u, 2u)) != vec2u(0u));
    let point = vec3f(0.0, signs * vec2f(0.6683, 1.0813));
    return select(select(point.yzx, point.zxy, corner >= 8u), point, corner < 4u);
}

// The far side of a volume is drawn, so it does not matter whether the eye is inside. All of it gets the depth of the
// sphere's farthest point: no plane then clips it, and the depth test drops whatever lies behind the light.
@vertex
fn place_volume(@builtin(vertex_index) vertex: u32, @builtin(instance_index) index: u32) -> Volume {
    let view = views.each[amplification_id()];
    let light = local_lights[place_of_light(view, index)];
    var sphere = vec4f(light.position, light.range);
    if sphere.w > 2.0 {
        // The scene lies within 1 of the eye.
        sphere = vec4f(0.0, 0.0, 0.0, 2.0);
    }
    let back = view.clip_from_shading * vec4f(sphere.xyz + view.forward * (1.01 * sphere.w), 1.0);
    let depth = select(2.0, max(back.z / back.w, 1e-20), back.w > 0.0);
    let clip = view.clip_from_shading * vec4f(sphere.xyz + icosahedron(vertex) * sphere.w, 1.0);
    return Volume(vec4f(clip.xy, depth * clip.w, clip.w), index);
}

// The G-buffer has one sample.
@fragment
fn light_volume(in: Volume) -> @location(0) vec4f {
    let encoded = read_pixel(in.position);
    let view = view_at(in.position);
    let lobes = lobes_of(decode_surface(encoded), -ray_through(view, in.position.xy));
    let point = point_at(view, in.position.xy, encoded.depth);
    let index = batch_key(in.light);
    // Most of what a volume covers lies in front of it.
    let light = local_lights[place_of_light(view, index)];
    let offset = light.position - point;
    if !COUNTS_LIGHTS && dot(offset, offset) * light.inverse_range_squared >= 1.0 {
        discard;
    }
    return vec4f(expose(reflect_local_light(view, lobes, point, index)), 0.0);
}

// Half floats lose what is added to a sum two thousand times as large. So many lights are summed in parts, and this
// adds a part to the whole.
@fragment
fn add_partial_sum(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return own_pixel(partial_sums, position);
}

// `Encoded`, and its depth for the depth test.
struct Lone {
    @location(0) color: vec4u,
    @location(1) shape: vec4u,
    @location(2) emission: vec4f,
    @location(3) depth: f32,
    @builtin(frag_depth) tested_depth: f32,
}

// Where the sample is not the first of a group, it counts as background.
@fragment
fn isolate_sample(@builtin(position) position: vec4f) -> Lone {
    let own = read_sample(position, LONE_SAMPLE);
    _ = samples_led_by(position, LONE_SAMPLE);
    if own.depth == 0.0 {
        discard;
    }
    return Lone(own.color, own.shape, own.emission, own.depth, clamp(own.depth, 1e-20, 1.0));
}

// Gives the radiance of a lone sample to its whole group.
@fragment
fn spread_sample(@builtin(position) position: vec4f) -> Shaded {
    return Shaded(own_pixel(partial_sums, position), samples_led_by(position, LONE_SAMPLE));
}
