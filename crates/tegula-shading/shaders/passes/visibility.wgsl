// Shading a visibility buffer. Each pixel runs the vertex stage for the three corners of its triangle, and rebuilds
// its attributes and their derivatives from them. After Burns and Hunt, "The Visibility Buffer" (2013).

// import "../output/results.wgsl"
// import "../deferred/ids.wgsl"
// import "../deferred/per_sample.wgsl"
// import "../lighting/lighting.wgsl"

@group(0) @binding(18) var ids: texture_2d<u32>;
@group(0) @binding(19) var weights: texture_2d<u32>;
@group(0) @binding(20) var id_samples: texture_multisampled_2d<u32>;
@group(0) @binding(21) var weight_samples: texture_multisampled_2d<u32>;
@group(0) @binding(22) var<storage, read> indices: array<u32>;
// The pipeline key that this pipeline can shade.
@group(0) @binding(23) var<uniform> own_key: u32;

fn read_hit(position: vec4f, sample: u32) -> Hit {
    if IS_MULTISAMPLED {
        return decode_hit(EncodedHit(
            own_sample_uint(id_samples, position, sample),
            own_sample_uint(weight_samples, position, sample),
        ));
    }
    return decode_hit(EncodedHit(own_pixel_uint(ids, position), own_pixel_uint(weights, position)));
}

@fragment
fn group_samples(@builtin(position) position: vec4f) -> @location(0) u32 {
    return groups_of(equal_samples(id_samples, position));
}

// The weights of a triangle's corners at a pixel, and how they change to the next pixel.
struct Weights {
    here: vec3f,
    along_x: vec3f,
    along_y: vec3f,
}

// With corners in homogeneous screen coordinates that count from the pixel, the weights before they are divided by
// their sum are planes, whose coefficients are cross products of the corners.
fn weights_of(view: View, hit: Hit, corners: mat3x4f, pixel: vec2f) -> Weights {
    let rows = transpose(corners);
    let w = rows[3] / max_channel(abs(rows[3]));
    let from_clip = 0.5 * view.size / max_channel(abs(rows[3]));
    let x = rows[0] * from_clip.x + w * (0.5 * view.size.x - pixel.x);
    let y = w * (0.5 * view.size.y - pixel.y) - rows[1] * from_clip.y;
    let sum = dot(cross(x, y), vec3f(1.0));
    let scale = select(1.0 / sum, 0.0, sum == 0.0);
    let here = vec3f(1.0 - hit.weights.x - hit.weights.y, hit.weights);
    let along_x = cross(y, w) * scale;
    let along_y = cross(w, x) * scale;
    return Weights(here, along_x - here * dot(along_x, vec3f(1.0)), along_y - here * dot(along_y, vec3f(1.0)));
}

fn coordinates_of(a: vec2f, b: vec2f, c: vec2f, at: Weights) -> Coordinates {
    let steps = mat2x2f(b - a, c - a);
    return Coordinates(a + steps * at.here.yz, steps * at.along_x.yz, steps * at.along_y.yz);
}

// `slot` is the hit's, in a form that is the same for all lanes.
fn rebuild(hit: Hit, slot: u32, position: vec4f, depth: ptr<function, f32>) -> Surface {
    let view = view_at(position);
    let first = draw_list[slot].first_index + 3u * hit.triangle;
    let a = vertex_of(view, indices[first], slot);
    let b = vertex_of(view, indices[first + 1u], slot);
    let c = vertex_of(view, indices[first + 2u], slot);
    let corners = mat3x4f(a.position, b.position, c.position);
    let at = weights_of(view, hit, corners, position.xy - vec2f(0.0, view.top));
    let clip = corners * at.here;
    *depth = clip.z / clip.w;
    let point = SurfacePoint(
        mat3x3f(a.normal, b.normal, c.normal) * at.here,
        mat3x4f(a.tangent, b.tangent, c.tangent) * at.here,
        coordinates_of(a.uv, b.uv, c.uv, at),
        coordinates_of(a.second_uv, b.second_uv, c.second_uv, at),
        mat3x4f(a.color, b.color, c.color) * at.here,
        a.quality,
        a.mesh_unit,
        hit.front_facing,
        false,
    );
    return surface_of(materials[a.material], point);
}

// A depth that stands for a pipeline key and the first sample of a group. An f32 holds it exactly.
fn depth_of_key(key: u32, sample: u32) -> f32 {
    return f32(4u * key + sample + 1u) * (1.0 / 16777216.0);
}

struct Marked {
    @builtin(frag_depth) depth: f32,
    @builtin(sample_mask) samples: u32,
}

// The depth test then sends each group of samples to the one draw that shades it.
@fragment
fn mark_key(in: OneSample) -> Marked {
    let samples = samples_led_by(in.position, in.sample);
    let slot = read_hit(in.position, in.sample).slot;
    if slot == BACKGROUND {
        discard;
    }
    return Marked(depth_of_key(draw_list[slot].key, in.sample), samples);
}

@vertex
fn cover_key(@builtin(vertex_index) corner: u32, @builtin(instance_index) sample: u32) -> OneSample {
    return OneSample(vec4f(corner_of_target(corner).xy, depth_of_key(own_key, sample), 1.0), sample);
}

@fragment
fn shade_hit(in: OneSample) -> @location(0) vec4f {
    let hit = read_hit(in.position, in.sample);
    // Pixels that run together take their objects in turn, so that each one's transform and material load once.
    var surface: Surface;
    var depth: f32;
    loop {
        let slot = lanes_min(hit.slot);
        if slot == hit.slot {
            surface = rebuild(hit, slot, in.position, &depth);
            break;
        }
    }
    return vec4f(radiance_of(surface, in.position, depth), 1.0);
}
