// A tile shader that builds its tile's part of the Hi-Z pyramid.

// import "../culling/hi_z.wgsl"
// import "../samples.wgsl"

@group(0) @binding(1) var<storage, read_write> farthest_depths: array<f32>;
@group(0) @binding(2) var depths: texture_depth_2d;
@group(0) @binding(3) var depth_samples: texture_depth_multisampled_2d;

const CELLS_ACROSS: u32 = TILE_SIZE / CELL_SIZE;

var<workgroup> finest: array<f32, CELLS_ACROSS * CELLS_ACROSS>;

fn farthest_in(tile: vec2u, cell: vec2u) -> f32 {
    let last = last_pixel(view_of_tile(tile));
    var farthest = 1.0;
    for (var index = 0u; index < CELL_SIZE * CELL_SIZE && farthest > 0.0; index++) {
        let pixel = min(cell * CELL_SIZE + vec2u(index % CELL_SIZE, index / CELL_SIZE), last);
        if IS_MULTISAMPLED {
            for (var sample = 0u; sample < SAMPLES; sample++) {
                farthest = min(farthest, tile_sample_depth(depth_samples, pixel, sample));
            }
        } else {
            farthest = min(farthest, tile_pixel_depth(depths, pixel));
        }
    }
    return farthest;
}

// An invocation is a cell of the finest level, and writes those of the others that start where it does.
@compute @workgroup_size(CELLS_ACROSS, CELLS_ACROSS)
fn build_hi_z(
    @builtin(workgroup_id) tile: vec3u,
    @builtin(global_invocation_id) cell: vec3u,
    @builtin(local_invocation_index) index: u32,
) {
    finest[index] = farthest_in(tile.xy, cell.xy);
    workgroupBarrier();
    for (var level = 0u; level < HI_Z_LEVELS; level++) {
        let side = 1u << level;
        if ((cell.x | cell.y) & (side - 1u)) == 0u {
            var farthest = 1.0;
            for (var part = 0u; part < side * side; part++) {
                farthest = min(farthest, finest[index + (part >> level) * CELLS_ACROSS + (part & (side - 1u))]);
            }
            farthest_depths[place_in_hi_z(level, cell.xy >> vec2u(level), columns_of(views.each[0]))] = farthest;
        }
    }
}
