// The results that a pass writes beside its own targets. Floats are written as their bits.

// import "../material/holes.wgsl"

const INSTANCE: u32 = 0u;
const NORMAL: u32 = 1u;
const ALBEDO: u32 = 2u;
const PRIMITIVE: u32 = 3u;
const BARYCENTRIC: u32 = 4u;
const UV: u32 = 5u;
// The part, the element, and the weights of its second and third corner.
const HIT: u32 = 6u;

// What each further target gets. A pipeline has only as many of those as it needs.
override RESULT_0: u32 = INSTANCE;
override RESULT_1: u32 = INSTANCE;
override RESULT_2: u32 = INSTANCE;

fn surface_result(result: u32, in: Varyings, surface: Surface) -> vec4u {
    var words = vec4u(in.id, 0u, 0u, 0u);
    if result == NORMAL {
        words = vec4u(bitcast<vec3u>(surface.normal), 0u);
    } else if result == ALBEDO {
        words = vec4u(bitcast<vec3u>(surface.base_color), 0u);
    }
    return words;
}

// What forward shading writes.
struct Forward {
    @location(0) radiance: vec4f,
    @location(1) first: vec4u,
    @location(2) second: vec4u,
    @location(3) third: vec4u,
}

fn with_results(radiance: vec3f, in: Varyings, surface: Surface) -> Forward {
    return Forward(
        vec4f(radiance, 1.0),
        surface_result(RESULT_0, in, surface),
        surface_result(RESULT_1, in, surface),
        surface_result(RESULT_2, in, surface),
    );
}
