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

// How a view's depths are cut. The bits of a positive f32 are nearly its logarithm, so equal steps in them give
// exponential slices.
struct Slicing {
    // The first slice starts at this depth, and each spans 2 ^ `shift` values.
    first_depth: f32,
    shift: u32,
    count: u32,
    // Added to depths. It moves an orthographic view's into one octave, where slices are even.
    depth_offset: f32,
}

struct Grid {
    // The columns and rows of one view, and the most slices.
    cells: vec3u,
    light_count: u32,
    // Words in a mask and in a summary.
    mask_words: u32,
    summary_words: u32,
    // The lists that a tile has room for.
    lists_per_tile: u32,
    @align(16) slicings: array<Slicing, MOST_VIEWS>,
}

@group(0) @binding(7) var<uniform> grid: Grid;

// The first and the last slice also take everything before and behind them.
fn slice_at(view: View, point: vec3f) -> u32 {
    let slicing = grid.slicings[view.index];
    let depth = max(dot(view.forward, point) + slicing.depth_offset, slicing.first_depth);
    return min((bitcast<u32>(depth) - bitcast<u32>(slicing.first_depth)) >> slicing.shift, slicing.count - 1u);
}

fn slice_start(slicing: Slicing, slice: u32) -> f32 {
    return bitcast<f32>(bitcast<u32>(slicing.first_depth) + (slice << slicing.shift)) - slicing.depth_offset;
}

// Each view has its own copy of the lights, in its shading space.
fn place_of_light(view: View, light: u32) -> u32 {
    return view.index * grid.light_count + light;
}

// Where one word of the mask of a column, row or slice is kept.
fn place_of_cell_mask(view: View, cell: u32, word: u32) -> u32 {
    return (view.index * grid.mask_words + word) * (grid.cells.x + grid.cells.y + grid.cells.z) + cell;
}

// Where one of a tile's lists starts.
fn list_start(tile: vec2u, list: u32) -> u32 {
    return ((tile.y * grid.cells.x + tile.x) * grid.lists_per_tile + list) * (grid.summary_words + grid.mask_words);
}
