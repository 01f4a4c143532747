// Prepares a frame's point and spot lights: puts them into shading space, and marks for each column of tiles, each row
// and each slice of depth which lights reach it. In both kernels, a workgroup's z is its view.

// import "../lighting/lights.wgsl"
// import "../lighting/lists.wgsl"

// A point or spot light as the scene has it. The fields that `LocalLight` shares mean the same.
struct WorldLight {
    position_high: vec3f,
    // Zero for none.
    range: f32,
    position_low: vec3f,
    intensity: f32,
    color: vec3f,
    cone_cosine: f32,
    direction: vec3f,
    cone_sharpness: f32,
}

@group(0) @binding(1) var<storage, read> world_lights: array<WorldLight>;
@group(0) @binding(2) var<storage, read_write> placed_lights: array<LocalLight>;
@group(0) @binding(3) var<storage, read_write> cell_masks: array<u32>;

const LIGHTS_PER_WORKGROUP: u32 = 64u;
const CELLS_PER_WORKGROUP: u32 = 16u;

// Beyond everything in shading space. A light without a range reaches this far, so it is in every list that its cone
// touches: cutting it off where it gets dim would lose the sum of many dim lights.
const ENDLESS: f32 = 1e15;

@compute @workgroup_size(LIGHTS_PER_WORKGROUP)
fn place_lights(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
    let view = views.each[group.z];
    if id.x >= grid.light_count {
        return;
    }
    let light = world_lights[id.x];
    let range = clamp(light.range * view.scale, 1.0 / ENDLESS, ENDLESS);
    let position = offset_from_eye(view, light.position_high, light.position_low) * view.scale;
    var placed: LocalLight;
    placed.position = clamp(position, vec3f(-ENDLESS), vec3f(ENDLESS));
    placed.range = select(ENDLESS, range, light.range > 0.0);
    placed.inverse_range_squared = select(0.0, 1.0 / (range * range), light.range > 0.0);
    placed.color = light.color;
    placed.intensity = min(light.intensity * view.scale * view.scale, ENDLESS * ENDLESS);
    placed.direction = light.direction;
    placed.cone_cosine = light.cone_cosine;
    placed.cone_sharpness = light.cone_sharpness;
    placed_lights[place_of_light(view, id.x)] = placed;
}

// The space between two planes, whose unit normals point into it.
struct Slab {
    low: vec4f,
    high: vec4f,
}

// `pixels` gives a point's pixel coordinate times its clip-space w. The picture stops at `end`.
fn tile_slab(pixels: vec4f, w: vec4f, tile: u32, end: f32) -> Slab {
    let low = pixels - w * f32(tile * TILE_SIZE);
    let high = w * min(f32((tile + 1u) * TILE_SIZE), end) - pixels;
    return Slab(low / length(low.xyz), high / length(high.xyz));
}

// Cells are the columns, then the rows, then the slices.
fn slab_of(view: View, cell: u32) -> Slab {
    let clip = transpose(view.clip_from_shading);
    if cell < grid.cells.x {
        return tile_slab((clip[3] + clip[0]) * (0.5 * view.size.x), clip[3], cell, view.size.x);
    }
    if cell < grid.cells.x + grid.cells.y {
        return tile_slab((clip[3] - clip[1]) * (0.5 * view.size.y), clip[3], cell - grid.cells.x, view.size.y);
    }
    let slice = cell - grid.cells.x - grid.cells.y;
    let slicing = grid.slicings[view.index];
    let start = select(slice_start(slicing, slice), -ENDLESS, slice == 0u);
    let end = select(slice_start(slicing, slice + 1u), ENDLESS, slice + 1u == slicing.count);
    return Slab(vec4f(view.forward, -start), vec4f(-view.forward, end));
}

// An invocation is one word of one cell's mask. A workgroup shares the word, and so the lights.
@compute @workgroup_size(CELLS_PER_WORKGROUP)
fn mark_cells(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
    let view = views.each[group.z];
    if id.x >= grid.cells.x + grid.cells.y + grid.slicings[view.index].count {
        return;
    }
    let slab = slab_of(view, id.x);
    let first = group.y * 32u;
    var mask = 0u;
    for (var bit = 0u; bit < min(32u, grid.light_count - first); bit++) {
        let light = placed_lights[place_of_light(view, first + bit)];
        mask |= select(0u, 1u << bit, reaches(light, slab.low) && reaches(light, slab.high));
    }
    cell_masks[place_of_cell_mask(view, id.x, group.y)] = mask;
}
