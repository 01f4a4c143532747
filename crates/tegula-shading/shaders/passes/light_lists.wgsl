// Tile shaders that list the lights of their tile. Both start from those that reach its column and its row, which
// are the lights within its frustum.

// import "../lighting/lights.wgsl"
// import "../lighting/lists.wgsl"
// import "../samples.wgsl"

@group(0) @binding(1) var<storage, read> placed_lights: array<LocalLight>;
@group(0) @binding(2) var<storage, read> cell_masks: array<u32>;
// Zeros at first.
@group(0) @binding(3) var<storage, read_write> lists: array<atomic<u32>>;
@group(0) @binding(4) var depths: texture_depth_2d;
@group(0) @binding(5) var depth_samples: texture_depth_multisampled_2d;

const SLICES_AT_ONCE: u32 = 16u;

fn lights_in_frustum(view: View, tile: vec2u, word: u32) -> u32 {
    let row = grid.cells.x + tile.y % grid.cells.y;
    return cell_masks[place_of_cell_mask(view, tile.x, word)] & cell_masks[place_of_cell_mask(view, row, word)];
}

fn add_to_list(start: u32, word: u32, mask: u32) {
    if mask != 0u {
        atomicStore(&lists[start + grid.summary_words + word], mask);
        atomicOr(&lists[start + word / 32u], 1u << (word % 32u));
    }
}

// An invocation is a slice.
@compute @workgroup_size(SLICES_AT_ONCE)
fn list_by_cluster(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) index: u32) {
    let tile = stacked_tile(workgroup.xy, workgroup.z);
    let view = view_of_tile(tile);
    for (var word = 0u; word < grid.mask_words; word++) {
        let in_frustum = lights_in_frustum(view, tile, word);
        if in_frustum == 0u {
            continue;
        }
        for (var slice = index; slice < grid.slicings[view.index].count; slice += SLICES_AT_ONCE) {
            let in_slice = cell_masks[place_of_cell_mask(view, grid.cells.x + grid.cells.y + slice, word)];
            add_to_list(list_start(tile, slice), word, in_frustum & in_slice);
        }
    }
}

// The bits of the tile's greatest depth value, and the complement of those of its least that is not the background's.
var<workgroup> nearest: atomic<u32>;
var<workgroup> farthest: atomic<u32>;
var<workgroup> shows_background: atomic<u32>;

// An invocation looks at one column of pixels.
fn find_depth_bounds(tile: vec2u, column: u32) {
    var bounds = vec3u(0u);
    for (var row = 0u; row < TILE_SIZE; row++) {
        let pixel = min(tile * TILE_SIZE + vec2u(column, row), last_pixel(view_of_tile(tile)));
        for (var sample = 0u; sample < SAMPLES; sample++) {
            var depth: f32;
            if IS_MULTISAMPLED {
                depth = tile_sample_depth(depth_samples, pixel, sample);
            } else {
                depth = tile_pixel_depth(depths, pixel);
            }
            let bits = bitcast<u32>(depth);
            bounds = max(bounds, select(vec3u(bits, ~bits, 0u), vec3u(0u, 0u, 1u), depth == 0.0));
        }
    }
    atomicMax(&nearest, bounds.x);
    atomicMax(&farthest, bounds.y);
    atomicMax(&shows_background, bounds.z);
}

fn distance_of(view: View, depth_bits: u32) -> f32 {
    return dot(view.forward, point_at(view, 0.5 * view.size + vec2f(0.0, view.top), bitcast<f32>(depth_bits)));
}

// After the depth bounds are known, an invocation is a word of the masks.
@compute @workgroup_size(TILE_SIZE)
fn list_by_depth_bounds(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) index: u32) {
    find_depth_bounds(tile.xy, index);
    workgroupBarrier();
    let view = view_of_tile(tile.xy);
    let has_surfaces = atomicLoad(&nearest) != 0u;
    let is_open = atomicLoad(&shows_background) != 0u;
    let front = distance_of(view, atomicLoad(&nearest));
    let back = distance_of(view, ~atomicLoad(&farthest));
    for (var word = index; word < grid.mask_words; word += TILE_SIZE) {
        var opaque = 0u;
        var blended = 0u;
        for (var bits = lights_in_frustum(view, tile.xy, word); bits != 0u; bits &= bits - 1u) {
            let light = placed_lights[place_of_light(view, word * 32u + firstTrailingBit(bits))];
            let bit = bits & ~(bits - 1u);
            let before_back = has_surfaces && reaches(light, vec4f(-view.forward, back));
            opaque |= select(0u, bit, before_back && reaches(light, vec4f(view.forward, -front)));
            blended |= select(0u, bit, before_back || is_open);
        }
        add_to_list(list_start(tile.xy, OPAQUE_LIST), word, opaque);
        add_to_list(list_start(tile.xy, BLENDED_LIST), word, blended);
    }
}
