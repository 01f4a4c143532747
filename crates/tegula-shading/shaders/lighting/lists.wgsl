// Lists of the point and spot lights that reach a part of the view. Each tile of the screen has its own.
//
// A list is a mask with one bit for each light, so it cannot be full. Before the mask comes a summary with one bit
// for each of its words that is not zero, so that a fragment passes over 1,024 absent lights in one step.

// import "../scene/view.wgsl"
// import "../tile.wgsl"

// Every fragment tries every light.
const NO_LISTS: u32 = 0u;
// A tile has a list for each slice of depth: its clusters.
const CLUSTER_LISTS: u32 = 1u;
// A tile has a list for the depths of its opaque surfaces, and one from the eye to the farthest of those.
const TILE_LISTS: u32 = 2u;

const OPAQUE_LIST: u32 = 0u;
const BLENDED_LIST: u32 = 1u;

struct Grid {
    // Columns, rows and slices.
    cells: vec3u,
    light_count: u32,
    // Words in a mask and in a summary.
    mask_words: u32,
    summary_words: u32,
    // The lists that a tile has room for.
    lists_per_tile: u32,
    // The bits of a positive f32 are nearly its logarithm, so equal steps in them give exponential slices. The first
    // slice starts at the depth `first_depth`, and each spans 2 ^ `slice_shift` values.
    first_depth: f32,
    slice_shift: u32,
    // Added to depths. It moves an orthographic view's into one octave, where slices are even.
    depth_offset: f32,
}

@group(0) @binding(7) var<uniform> grid: Grid;

// The first and the last slice also take everything before and behind them.
fn slice_at(point: vec3f) -> u32 {
    let depth = max(dot(view.forward, point) + grid.depth_offset, grid.first_depth);
    return min((bitcast<u32>(depth) - bitcast<u32>(grid.first_depth)) >> grid.slice_shift, grid.cells.z - 1u);
}

fn slice_start(slice: u32) -> f32 {
    return bitcast<f32>(bitcast<u32>(grid.first_depth) + (slice << grid.slice_shift)) - grid.depth_offset;
}

// Where one of a tile's lists starts.
fn list_start(tile: vec2u, list: u32) -> u32 {
    return ((tile.y * grid.cells.x + tile.x) * grid.lists_per_tile + list) * (grid.summary_words + grid.mask_words);
}
