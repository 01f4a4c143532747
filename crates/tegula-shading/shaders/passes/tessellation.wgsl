// The two kernels that tessellate one object. A workgroup is a group of patches, and an invocation is a patch.
//
// The first computes each patch's factors, and adds up the vertices that they call for. The second writes those to the
// pool and encodes their draw. If they do not all fit, every factor of the frame is halved until they do.

// import "../culling/encoding.wgsl"
// import "../detail/levels.wgsl"
// import "../detail/curves.wgsl"

const READS_MAPS_IN_QUADS = false;

const PATCHES_PER_GROUP: u32 = 64u;
// Metal's limit. After six halvings every factor is 1, and after seven nothing is tessellated.
const MOST_FACTOR: f32 = 64.0;
const HALVINGS: u32 = 7u;
// A patch has fewer than two triangles for each vertex.
const POOL_VERTEX_COUNT: u32 = 1u << 21u;
const POOL_INDEX_COUNT: u32 = 6u * POOL_VERTEX_COUNT;
// Every attribute that a vertex can have.
const POOL_STRIDE: u32 = 8u;

// Zeros at first.
struct Ledger {
    // Vertices, for each number of halvings.
    wanted: array<atomic<u32>, HALVINGS>,
    vertices: atomic<u32>,
    indices: atomic<u32>,
}

@group(0) @binding(20) var<storage, read_write> ledger: Ledger;
@group(0) @binding(21) var<storage, read_write> pool_positions: array<f32>;
@group(0) @binding(22) var<storage, read_write> pool_attributes: array<u32>;
@group(0) @binding(23) var<storage, read_write> pool_indices: array<u32>;

// Each patch's greatest factor, before any halving.
var<workgroup> greatest: array<f32, PATCHES_PER_GROUP>;
// The group's first vertex and index in the pool.
var<workgroup> start: vec2u;

// The pieces that each edge calls for. They follow from its owner's ends alone.
fn factors_of(instance: Instance, triangle: u32) -> vec3f {
    var factors = vec3f(0.0);
    for (var edge = 0u; edge < 3u; edge++) {
        let owner = seams[triangle].edges[edge] & ~REVERSED;
        let a = place_point(detail.view, instance, corner_at(owner).position);
        let b = place_point(detail.view, instance, corner_at(next_corner(owner)).position);
        let pixels = distance(a, b) * pixels_at(0.5 * length(a + b));
        factors[edge] = clamp(pixels / detail.edge_pixels, 1.0, MOST_FACTOR);
    }
    return factors;
}

fn halved(factor: f32, times: u32) -> u32 {
    return u32(ceil(factor / f32(1u << times)));
}

// The vertices and indices of the group's first `count` patches.
fn size_of_patches(count: u32, halvings: u32) -> vec2u {
    var size = vec2u(0u);
    for (var index = 0u; index < count; index++) {
        let factor = halved(greatest[index], halvings);
        size += vec2u((factor + 1u) * (factor + 2u) / 2u, 3u * factor * factor);
    }
    return size;
}

fn patches_in(shape: Shape, group: u32) -> u32 {
    return min(shape.index_count / 3u - group * PATCHES_PER_GROUP, PATCHES_PER_GROUP);
}

// Whether the group's own triangles will do.
fn stays_as_it_is(shape: Shape, size: vec2u, patches: u32) -> bool {
    return size.y == 3u * patches && (shape.traits & IS_DISPLACED) == 0u;
}

@compute @workgroup_size(PATCHES_PER_GROUP)
fn compute_factors(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    let drawn = tasks[command_argument()].drawn;
    let shape = shapes[drawn.primitive];
    let patches = patches_in(shape, group.x);
    if index < patches {
        let triangle = shape.first_index / 3u + group.x * PATCHES_PER_GROUP + index;
        greatest[index] = max_channel(factors_of(instances[drawn.instance], triangle));
    }
    workgroupBarrier();
    if index < HALVINGS {
        let size = size_of_patches(patches, index);
        // A sum that is too large already is left, so that it cannot wrap around.
        if !stays_as_it_is(shape, size, patches) && atomicLoad(&ledger.wanted[index]) <= POOL_VERTEX_COUNT {
            atomicAdd(&ledger.wanted[index], size.x);
        }
    }
}

fn write_vertex(number: u32, own: Patch, weights: vec3f, position: vec3f, normal: vec3f) {
    let uvs = bitcast<vec4u>(own.uvs * weights);
    let color = own.colors * weights;
    pool_positions[3u * number] = position.x;
    pool_positions[3u * number + 1u] = position.y;
    pool_positions[3u * number + 2u] = position.z;
    let at = POOL_STRIDE * number;
    pool_attributes[at] = pack_direction(normal);
    pool_attributes[at + 1u] = pack_tangent(own.tangents * weights);
    pool_attributes[at + 2u] = uvs.x;
    pool_attributes[at + 3u] = uvs.y;
    pool_attributes[at + 4u] = uvs.z;
    pool_attributes[at + 5u] = uvs.w;
    pool_attributes[at + 6u] = pack2x16unorm(color.rg);
    pool_attributes[at + 7u] = pack2x16unorm(color.ba);
}

// A patch is cut into a grid by its greatest factor. On an edge with a lesser one, the grid's vertices move to the
// nearest of the edge's own.
fn place_grid_vertex(number: u32, triangle: u32, own: Patch, factors: vec3u, steps: vec3u) {
    let inner = steps.x + steps.y + steps.z;
    var weights = vec3f(steps) / f32(inner);
    var spot = spot_within(own, weights);
    if any(steps == vec3u(0u)) {
        var edge = select(select(2u, 1u, steps.x == 0u), 0u, steps.z == 0u);
        let factor = factors[edge];
        var step = (steps[(edge + 1u) % 3u] * factor + inner / 2u) / inner;
        if step == factor {
            edge = (edge + 1u) % 3u;
            step = 0u;
        }
        let ends = vec3u(0u, 1u, 2u);
        let along = f32(step) / f32(factor);
        let of_end = select(vec3f(0.0), vec3f(along), ends == vec3u((edge + 1u) % 3u));
        weights = select(of_end, vec3f(1.0 - along), ends == vec3u(edge));
        let owner = select(seams[triangle].edges[edge], seams[triangle].corners[edge], step == 0u);
        spot = spot_on_edge(owner & ~REVERSED, f32(select(step, factor - step, owner >= REVERSED)) / f32(factor));
    }
    var normal = own.normals * weights;
    if materials[own.material].height_scale != 0.0 {
        normal = tilted_normal(own, weights, 1.0 / f32(inner));
    }
    let position = spot.position + normalize_or_zero(spot.normal) * height_at(spot.material, spot.uvs);
    write_vertex(number, own, weights, position, normal);
}

fn write_triangle(at: u32, corners: vec3u) {
    pool_indices[at] = corners.x;
    pool_indices[at + 1u] = corners.y;
    pool_indices[at + 2u] = corners.z;
}

// Row by row from the first edge, which runs from the first corner to the second.
fn write_patch(triangle: u32, factors: vec3u, first: vec2u) {
    let own = patch_of(triangle);
    let inner = max(factors.x, max(factors.y, factors.z));
    var next = first;
    var cell = vec2u(0u);
    while cell.y <= inner {
        let rest = inner - cell.x - cell.y;
        place_grid_vertex(next.x, triangle, own, factors, vec3u(rest, cell));
        let above = next.x + inner + 1u - cell.y;
        if rest >= 1u {
            write_triangle(next.y, vec3u(next.x, next.x + 1u, above));
        }
        if rest >= 2u {
            write_triangle(next.y + 3u, vec3u(next.x + 1u, above + 1u, above));
        }
        next += vec2u(1u, 3u * min(rest, 2u));
        cell = select(vec2u(cell.x + 1u, cell.y), vec2u(0u, cell.y + 1u), rest == 0u);
    }
}

@compute @workgroup_size(PATCHES_PER_GROUP)
fn tessellate(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    let whole = tasks[command_argument()];
    let shape = shapes[whole.drawn.primitive];
    let patches = patches_in(shape, group.x);
    let triangle = shape.first_index / 3u + group.x * PATCHES_PER_GROUP + index;
    var factors = vec3f(1.0);
    if index < patches {
        factors = factors_of(instances[whole.drawn.instance], triangle);
        greatest[index] = max_channel(factors);
    }
    workgroupBarrier();
    var halvings = 0u;
    while halvings < HALVINGS && atomicLoad(&ledger.wanted[halvings % HALVINGS]) > POOL_VERTEX_COUNT {
        halvings++;
    }
    let size = size_of_patches(patches, halvings);
    let is_pooled = halvings < HALVINGS && !stays_as_it_is(shape, size, patches);
    if index == 0u {
        var task = whole;
        task.drawn.first_index += 3u * PATCHES_PER_GROUP * group.x;
        // Places in the pool differ from run to run, so they must not decide the order.
        task.order.y = task.first_slot + group.x;
        if is_pooled {
            start = vec2u(atomicAdd(&ledger.vertices, size.x), atomicAdd(&ledger.indices, size.y));
            task.drawn.first_index = start.y;
            task.drawn.primitive = shape.tessellated;
            task.drawn.key = key_at(shape.tessellated, task.drawn.quality);
        }
        encode_draw(task, group.x, size.y);
    }
    workgroupBarrier();
    if is_pooled && index < patches {
        let pieces = vec3u(halved(factors.x, halvings), halved(factors.y, halvings), halved(factors.z, halvings));
        write_patch(triangle, pieces, start + size_of_patches(index, halvings));
    }
}
