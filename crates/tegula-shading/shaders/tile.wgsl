// The tiles that the picture is cut into.

// `TILE_SIZE` of the device API, in pixels.
const TILE_SIZE: u32 = 64u;
