// What the scene around a point does to the light that arrives there.
//
// In the open, each sky light's map says what is blocked, in fine detail, and the probes only say what colour the
// blockers have. Where little sky is seen, too few of those lights get in, and the probes give all the light.

// import "../material/surface.wgsl"
// import "lattice.wgsl"
// import "sky.wgsl"

override HAS_GLOBAL_LIGHT: bool = false;

struct GlobalLight {
    // From lattice space to sky space: an offset, and in `w` a scale.
    sky_from_lattice: vec4f,
    // The map of the panorama's sun comes after theirs.
    sky_light_count: u32,
    bounces: f32,
}

@group(0) @binding(45) var<uniform> global_light: GlobalLight;
@group(0) @binding(46) var<storage, read> probes: array<vec4u>;

// The light in a lobe is this share of the environment's, and then some more.
struct Arriving {
    share: vec3f,
    added: vec3f,
}

struct Surroundings {
    scattered: Arriving,
    mirrored: Arriving,
}

// The mean light in a cosine lobe, and in `sky.a` the share of it that is blocked.
struct Probed {
    sky: vec4f,
    bounced: vec3f,
}

// Between these shares of open sky, the sky lights take over from the probes.
const OPENNESS: vec2f = vec2f(0.2, 0.5);
// A mirror's lobe is widened by this, so that a few sky lights lie in it.
const LEAST_SPREAD: f32 = 0.012;

// `head` is a probe's first words, and `x`, `y` and `z` those of its sides.
fn add_probe(sum: Probed, head: vec4u, x: vec4u, y: vec4u, z: vec4u, direction: vec3f, weight: f32) -> Probed {
    let is_negative = direction < vec3f(0.0);
    let weights = direction * direction * weight;
    let along_x = select(x.xy, x.zw, is_negative.x);
    let along_y = select(y.xy, y.zw, is_negative.y);
    let along_z = select(z.xy, z.zw, is_negative.z);
    let sky = mat3x3f(unpack_light(along_x.x), unpack_light(along_y.x), unpack_light(along_z.x)) * weights;
    let bounced = mat3x3f(unpack_light(along_x.y), unpack_light(along_y.y), unpack_light(along_z.y)) * weights;
    let blocked = dot(select(unpack4x8unorm(head.y).xyz, unpack4x8unorm(head.z).xyz, is_negative), weights);
    return Probed(sum.sky + vec4f(sky, blocked), sum.bounced + bounced);
}

// How much a probe has surfels that face the way of `normal`.
fn likeness_of(head: vec4u, normal: vec3f) -> f32 {
    let reach = head.x;
    let facing = saturate(4.0 * dot(unpack4x8snorm(head.w).xyz, normal) - 0.6);
    let behind = select(reaches_from(reach, 1u), reaches_from(reach, 0u), normal < vec3f(0.0));
    let likeness = facing * saturate(8.0 * dot(vec3f(behind != vec3u(OPEN)), normal * normal) - 0.4);
    return select(likeness, 0.0, reach == 0u || (reach & IS_WITHIN) != 0u);
}

// Zero if a surface lies between the probe and a point at `offset` from it, other than the point's own.
fn probe_visibility(reach: u32, offset: vec3f, normal: vec3f) -> f32 {
    let free = vec3f(select(reaches_from(reach, 0u), reaches_from(reach, 1u), offset < vec3f(0.0))) * (1.0 / 30.0);
    let is_own = normal * sign(offset) < vec3f(-0.35);
    let seen = select(saturate((free - abs(offset)) * 30.0 + 0.5), vec3f(1.0), is_own);
    return min_channel(seen);
}

fn steps_to(corner: u32) -> vec3u {
    return (vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u);
}

fn trilinear_weight(offset: vec3f) -> f32 {
    let nearness = 1.0 - abs(offset);
    return nearness.x * nearness.y * nearness.z;
}

// The mean of the eight nodes around a point in the open, whether or not they are probes.
fn nodes_around(point: vec3f, normal: vec3f) -> Probed {
    let within = clamp(point, vec3f(0.0), vec3f(lattice.size) - 1.001);
    var sum: Probed;
    for (var corner = 0u; corner < 8u; corner++) {
        let place = floor(within) + vec3f(steps_to(corner));
        let start = 4u * dot(vec3u(place), node_strides());
        let head = probes[start];
        let seen = select(probe_visibility(head.x, within - place, vec3f(0.0)), 1.0, head.x == 0u);
        let weight = trilinear_weight(within - place) * seen;
        sum = add_probe(sum, head, probes[start + 1u], probes[start + 2u], probes[start + 3u], normal, weight);
    }
    return sum;
}

fn in_sky(point: vec3f) -> vec3f {
    return point * global_light.sky_from_lattice.w + global_light.sky_from_lattice.xyz;
}

// `point` is in lattice space. It is moved towards the eye, out of any corner. Four reads round off
// the steps of the map's outlines. At the foot
// of a wall two of them can lie beyond it, so it takes more than that to let light in.
fn panorama_sun_visibility(point: vec3f, normal: vec3f, to_eye: vec3f) -> f32 {
    let light = sky_lights[global_light.sky_light_count];
    let start = in_sky(point) + to_eye * (2.0 / light.side);
    var sum = 0.0;
    for (var corner = 0u; corner < 4u; corner++) {
        let step = light.right * (f32(corner & 1u) - 0.5) + light.down * (f32(corner >> 1u) - 0.5);
        sum += sky_visibility(light, start + (step + normal * (SKY_LIFT + abs(dot(step, normal)))) / light.side);
    }
    return saturate(0.5 * sum - 1.0);
}

// What the sky lights' maps say of a point of sky space.
struct Sky {
    // The share of the sky's light that is scattered and mirrored, and in `a` that of the lobe that is open.
    scattered: vec4f,
    mirrored: vec4f,
    // The mean of what arrives from it in the cosine lobe.
    light: vec3f,
}

// Only the ratio of the light that gets through to all light is taken from these few directions, which is exact where
// nothing blocks any: Heitz, Hill and McGuire, "Combining Analytic Direct Illumination and Stochastic Shadows" (2018).
fn sky_at(point: vec3f, normal: vec3f, lobe: vec3f, roughness: f32) -> Sky {
    let lifted = point + normal * (SKY_LIFT / sky_lights[0].side);
    let alpha = roughness * roughness;
    let least_spread = LEAST_SPREAD + 1.5 * alpha * alpha + 0.5;
    var all = vec4f(1e-20);
    var seen = vec4f(1e-20);
    // By power and by solid angle.
    var all_in_lobe = vec2f(1e-20);
    var seen_in_lobe = vec2f(1e-20);
    for (var index = 0u; index < global_light.sky_light_count; index++) {
        let light = sky_lights[index];
        let cosine = max(dot(normal, light.to_light), 0.0);
        if lanes_any(cosine > 0.0) {
            let visibility = sky_visibility(light, lifted);
            let scattered = vec4f(light.power, light.solid_angle) * cosine;
            let spread = least_spread - 0.5 * dot(lobe, light.to_light);
            let mirrored = vec2f(max_channel(light.power), light.solid_angle) * (cosine / (spread * spread * spread));
            all += scattered;
            seen += scattered * visibility;
            all_in_lobe += mirrored;
            seen_in_lobe += mirrored * visibility;
        }
    }
    // The widened lobe of a mirror takes in bright lights that the mirror does not show.
    let in_lobe = seen_in_lobe / all_in_lobe;
    let mirrored = mix(in_lobe.y, in_lobe.x, saturate(2.5 * roughness));
    return Sky(seen / all, vec4f(vec3f(mirrored), in_lobe.y), seen.rgb / all.a);
}

// The probes' weights add up to `total`. `guess` is the blockers' light where they are far, or have met no blocker.
fn arriving_by(probed: Probed, total: f32, of_sky: vec4f, detail: f32, guess: vec3f) -> Arriving {
    let trust = 0.01 * of_sky.a + 1e-6;
    let blockers = (probed.bounced * total + trust * guess) / (probed.sky.a * total + trust);
    let from_probes = (probed.sky.rgb + probed.bounced) / total;
    return Arriving(of_sky.rgb * detail, mix(from_probes, blockers * (1.0 - of_sky.a), detail));
}

// `point` is in lattice space, and `lobe` is the unit vector that the surface mirrors.
fn surroundings_at(point: vec3f, surface: Surface, to_eye: vec3f, lobe: vec3f) -> Surroundings {
    let normal = surface.normal;
    let albedo = surface.base_color;
    // A pixel's centre can lie a little beyond a corner, but the way to the eye is free.
    let lifted = clamp(point + 0.1 * normal + 0.25 * to_eye, vec3f(0.0), vec3f(lattice.size) - 1.001);
    let first = floor(lifted);
    let first_node = dot(vec3u(first), node_strides());
    var scattered: Probed;
    var mirrored: Probed;
    var total = 1e-12;
    for (var corner = 0u; corner < 8u; corner++) {
        let steps = steps_to(corner);
        let offset = lifted - first - vec3f(steps);
        let start = 4u * (first_node + dot(steps, node_strides()));
        let head = probes[start];
        let weight = trilinear_weight(offset) * likeness_of(head, normal) * probe_visibility(head.x, offset, normal);
        if lanes_any(weight > 0.0) {
            let x = probes[start + 1u];
            let y = probes[start + 2u];
            let z = probes[start + 3u];
            scattered = add_probe(scattered, head, x, y, z, normal, weight);
            mirrored = add_probe(mirrored, head, x, y, z, lobe, weight);
            total += weight;
        }
    }
    // Parts that are thinner than the lattice can have no probe.
    let confidence = saturate(32.0 * total);
    let open_at_probes = 1.0 - scattered.sky.a / total;
    // In a corner of a closed room, the maps alone would let some light in.
    let out_of_corner = to_eye * (2.0 * (1.0 - confidence * saturate(10.0 * open_at_probes)) / sky_lights[0].side);
    let sky = sky_at(in_sky(point) + out_of_corner, normal, lobe, surface.roughness);
    // A probe in a crevice can serve a point in the open.
    let open = max(open_at_probes, sky.scattered.a);
    let detail = mix(1.0, smoothstep(OPENNESS.x, OPENNESS.y, open), confidence * confidence);
    // This is right if all around is as bright as the point itself.
    var guess = global_light.bounces * albedo * sky.light / max(1.0 - albedo * (1.0 - sky.scattered.a), vec3f(0.01));
    if total < 0.25 {
        let near = nodes_around(point + 1.2 * to_eye + normal, normal);
        guess = mix((near.bounced + 0.05 * guess) / (near.sky.a + 0.05), guess, 4.0 * total);
    }
    return Surroundings(
        arriving_by(scattered, total, sky.scattered, detail, guess),
        arriving_by(mirrored, total, sky.mirrored, detail, guess),
    );
}
