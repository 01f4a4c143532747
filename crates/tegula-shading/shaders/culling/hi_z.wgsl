// The Hi-Z pyramid: the farthest depth of the occluders in cells of 8, 16, 32 and 64 pixels. Depth is reversed, so
// that is the least value. Each tile has its cells together, from the finest level on.

// import "../scene/view.wgsl"
// import "../tile.wgsl"

const CELL_SIZE: u32 = 8u;
const HI_Z_LEVELS: u32 = 4u;
const CELLS_PER_TILE: u32 = 85u;

// `cell` counts the level's cells from the corner of a target that has so many columns of tiles.
fn place_in_hi_z(level: u32, cell: vec2u, columns: u32) -> u32 {
    let shift = HI_Z_LEVELS - 1u - level;
    let tile = cell >> vec2u(shift);
    let within = cell - (tile << vec2u(shift));
    // A byte for each level: the 0, 64, 80 and 84 cells that come before it.
    let finer_cells = (0x54504000u >> (8u * level)) & 0xffu;
    return (tile.y * columns + tile.x) * CELLS_PER_TILE + finer_cells + (within.y << shift) + within.x;
}

fn columns_of(view: View) -> u32 {
    return (u32(view.size.x) + TILE_SIZE - 1u) / TILE_SIZE;
}
