// The passes that tell which triangle a pixel shows, and where on it: the first of the visibility technique, and that
// of the results which name triangles.

enable primitive_index;

// import "../output/results.wgsl"
// import "../deferred/ids.wgsl"

override RESULT_3: u32 = INSTANCE;
override RESULT_4: u32 = INSTANCE;
override WRITES_PRIMITIVE: bool = false;

// For each triangle of the page, the number in its primitive of the triangle, line or point that it belongs to.
@group(0) @binding(40) var<storage, read> elements: array<u32>;

struct Identified {
    @builtin(front_facing) front_facing: bool,
    @builtin(primitive_index) triangle: u32,
    @builtin(barycentric) weights: vec3f,
}

// `EncodedHit`, and then the one result that needs no material.
struct VisibilityBuffer {
    @location(0) ids: vec4u,
    @location(1) weights: vec4u,
    @location(2) instance: u32,
}

@fragment
fn write_ids(in: Varyings, on: Identified) -> VisibilityBuffer {
    cut_holes(in, on.front_facing);
    let hit = encode_hit(Hit(in.slot, on.triangle, on.front_facing, on.weights.yz));
    return VisibilityBuffer(hit.ids, hit.weights, in.id);
}

struct AllResults {
    @location(0) first: vec4u,
    @location(1) second: vec4u,
    @location(2) third: vec4u,
    @location(3) fourth: vec4u,
    @location(4) fifth: vec4u,
}

fn any_result(result: u32, in: Varyings, surface: Surface, element: vec2u, weights: vec3f) -> vec4u {
    var words = surface_result(result, in, surface);
    if result == PRIMITIVE {
        words.x = element.y;
    } else if result == BARYCENTRIC {
        words = vec4u(bitcast<vec3u>(weights), 0u);
    } else if result == HIT {
        words = vec4u(element, bitcast<vec2u>(weights.yz));
    }
    return words;
}

@fragment
fn write_triangle(in: Varyings, on: Identified) -> AllResults {
    let surface = surface_at(in, rasterized_point(in, on.front_facing));
    cut_finest_holes(in, on.front_facing);
    // Its part, and its number there.
    var element = vec2u(0u);
    if WRITES_PRIMITIVE {
        let drawn = draw_list[in.slot];
        element = vec2u(drawn.primitive, elements[drawn.first_index / 3u + on.triangle]);
    }
    let weights = select(vec3f(1.0 - on.weights.y - on.weights.z, on.weights.yz), vec3f(0.0), IS_POINT || IS_LINE);
    return AllResults(
        any_result(RESULT_0, in, surface, element, weights),
        any_result(RESULT_1, in, surface, element, weights),
        any_result(RESULT_2, in, surface, element, weights),
        any_result(RESULT_3, in, surface, element, weights),
        any_result(RESULT_4, in, surface, element, weights),
    );
}
