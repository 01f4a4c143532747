// The last step for an environment: convolves it with the BRDF's specular lobe, seen head on, or with the cosine.
//
// Every patch of sky counts once in every texel, so a small sun gives neither noise nor blotches, as it does with
// sampling. As in Barnes and Hut's method for gravity (1986), a patch is taken whole where the lobe changes little
// across it, and by its children elsewhere.

// import "../fullscreen.wgsl"
// import "../lighting/brdf.wgsl"
// import "maps.wgsl"
// import "patches.wgsl"

// Without masking, the lobe of roughness 1 is the cosine, which gives irradiance.
override HAS_MASKING: bool = true;

struct Blur {
    // Of the target, in texels.
    size: vec2f,
    // The level of the specular map whose roughness is wanted.
    level: f32,
}

@group(0) @binding(0) var<uniform> blur: Blur;
@group(0) @binding(1) var<storage, read> patches: array<Patch>;

// In radians.
const ROOT_SIDE: f32 = 2.0 * PI / f32(ROOT_COLUMNS);
const BRANCH_SIDE: f32 = ROOT_SIDE / 4.0;

struct Lobe {
    axis: vec3f,
    alpha_squared: f32,
}

// GGX is one over the square of this. It is also the square of the angle over which the lobe changes markedly: about
// half the angle from the axis, and never less than alpha.
fn spread(lobe: Lobe, direction: vec3f) -> f32 {
    let sine_squared = max(0.5 - 0.5 * dot(lobe.axis, direction), 0.0);
    return lobe.alpha_squared + sine_squared * (1.0 - lobe.alpha_squared);
}

fn lobe_at(lobe: Lobe, direction: vec3f) -> f32 {
    let width = spread(lobe, direction);
    let cosine = max(dot(lobe.axis, direction), 0.0);
    var divisor = width * width;
    if HAS_MASKING {
        divisor *= cosine + masking(cosine, lobe.alpha_squared);
    }
    return cosine / divisor;
}

// The patch's power and solid angle, each weighted by the lobe where it lies.
fn weigh(lobe: Lobe, part: Patch) -> vec4f {
    return vec4f(part.power * lobe_at(lobe, part.direction), part.solid_angle * lobe_at(lobe, part.middle));
}

fn weigh_branch(lobe: Lobe, branch: u32) -> vec4f {
    if spread(lobe, patches[branch].direction) > BRANCH_SIDE * BRANCH_SIDE {
        return weigh(lobe, patches[branch]);
    }
    var sum = vec4f(0.0);
    for (var child = 0u; child < CHILD_COUNT; child++) {
        sum += weigh(lobe, patches[first_child(branch) + child]);
    }
    return sum;
}

fn weigh_root(lobe: Lobe, root: u32) -> vec4f {
    // A wide lobe ends abruptly at its horizon, which a lamp may straddle.
    let is_cut = lobe.alpha_squared > 0.2 && abs(dot(lobe.axis, patches[root].middle)) < 0.7 * ROOT_SIDE;
    if !is_cut && spread(lobe, patches[root].direction) > ROOT_SIDE * ROOT_SIDE {
        return weigh(lobe, patches[root]);
    }
    var sum = vec4f(0.0);
    for (var child = 0u; child < CHILD_COUNT; child++) {
        sum += weigh_branch(lobe, first_child(root) + child);
    }
    return sum;
}

@fragment
fn convolve(@builtin(position) position: vec4f) -> @location(0) vec4f {
    // The outer rows hold the poles themselves. Otherwise a floor's light would depend on the azimuth of its normal.
    var uv = position.xy / blur.size;
    uv.y = select(uv.y, round(uv.y), position.y < 1.0 || position.y > blur.size.y - 1.0);
    let roughness = roughness_of(blur.level);
    let alpha = roughness * roughness;
    let lobe = Lobe(direction_from_map(uv), alpha * alpha);
    var sum = vec4f(0.0);
    for (var root = 0u; root < ROOT_COUNT; root++) {
        sum += weigh_root(lobe, root);
    }
    return vec4f(sum.rgb / sum.a, 1.0);
}
