// The grid of clusters: tiles of the screen, cut into slices of depth.
//
// A cluster's light list is a mask with one bit for each light, so no list can be full. It is stored in factors: each
// column, row and slice has a mask, and a cluster's is the AND of its three. A summary for each cluster has one bit
// for each word of that AND which is not zero, so that a fragment passes over 1,024 absent lights in one step.

// import "../scene/view.wgsl"

const TILE_SIZE: u32 = 64u;

struct Grid {
    // Columns, rows and slices.
    cells: vec3u,
    light_count: u32,
    // Words in a mask and in a summary.
    mask_words: u32,
    summary_words: u32,
    // The bits of a positive f32 are nearly its logarithm, so equal steps in them give exponential slices. The first
    // slice starts at the depth `first_depth`, and each spans 2 ^ `slice_shift` values.
    first_depth: f32,
    slice_shift: u32,
    // Added to depths. It moves an orthographic view's into one octave, where slices are even.
    depth_offset: f32,
}

@group(0) @binding(7) var<uniform> grid: Grid;

// The first and the last slice also take everything before and behind them.
fn cluster_at(pixel: vec2f, point: vec3f) -> vec3u {
    let depth = max(dot(view.forward, point) + grid.depth_offset, grid.first_depth);
    let slice = (bitcast<u32>(depth) - bitcast<u32>(grid.first_depth)) >> grid.slice_shift;
    return min(vec3u(vec2u(pixel) / TILE_SIZE, slice), grid.cells - 1u);
}

fn slice_start(slice: u32) -> f32 {
    return bitcast<f32>(bitcast<u32>(grid.first_depth) + (slice << grid.slice_shift)) - grid.depth_offset;
}

// Where the masks of a cluster's column, row and slice start.
fn masks_of(cluster: vec3u) -> vec3u {
    return (cluster + vec3u(0u, grid.cells.x, grid.cells.x + grid.cells.y)) * grid.mask_words;
}

// Where a cluster's summary starts.
fn summary_of(cluster: vec3u) -> u32 {
    return ((cluster.y * grid.cells.x + cluster.x) * grid.cells.z + cluster.z) * grid.summary_words;
}
