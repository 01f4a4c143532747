//! Tiles: where they lie, their memory, and moving it from and to textures.
//!
//! A tile is 64 by 64 pixels, kept as 16 by 16 blocks of 4 by 4. Its depth and triangle ids then fit
//! the first-level cache together, and a block is one vector of the widest kind.

mod attachment;
mod host;
mod memory;
mod surfaces;
mod transfer;
mod written;

pub(crate) use attachment::{Attachment, Block, load_texels};
pub(crate) use host::storing_pass;
pub(crate) use memory::{Bound, BufferSlot, TileMemory};
pub(crate) use surfaces::{Surfaces, Targets, clear_texel};
pub(crate) use written::{Copies, Written};

pub(crate) const TILE_BITS: u32 = tegula_device::TILE_SIZE.ilog2();
/// Pixels along a tile's side.
pub(crate) const TILE: usize = 1 << TILE_BITS;
/// Blocks in a tile. Block `16 * row + column` holds pixel `(x, y)` in lane `4 * (y % 4) + x % 4`.
pub(crate) const BLOCKS: usize = TILE * TILE / 16;

/// The tiles of a pass. They are numbered down the columns, so that threads seldom store to the same rows at once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Grid {
    size: [usize; 2],
    columns: usize,
    rows: usize,
    layers: usize,
}

impl Grid {
    pub(crate) fn new(size: [u32; 2], layers: u32) -> Self {
        let size = size.map(|side| side as usize);
        Self { size, columns: size[0].div_ceil(TILE), rows: size[1].div_ceil(TILE), layers: layers as usize }
    }

    pub(crate) fn count(self) -> usize {
        self.columns * self.rows * self.layers
    }

    #[inline(always)]
    pub(crate) fn number(self, column: u32, row: u32, layer: u32) -> usize {
        (layer as usize * self.columns + column as usize) * self.rows + row as usize
    }

    pub(crate) fn area(self, number: usize) -> Area {
        let origin = [number / self.rows % self.columns * TILE, number % self.rows * TILE];
        let size = [0, 1].map(|axis| TILE.min(self.size[axis] - origin[axis]));
        Area { origin, size, layer: number / (self.rows * self.columns) }
    }

    /// The areas of the tiles that `is_wanted` numbers, with neighbours in a row joined.
    pub(crate) fn spans(self, is_wanted: impl Fn(usize) -> bool) -> Vec<Area> {
        let mut spans: Vec<Area> = Vec::new();
        for (layer, row) in (0..self.layers as u32).flat_map(|layer| (0..self.rows as u32).map(move |row| (layer, row)))
        {
            let mut continues = false;
            for tile in (0..self.columns as u32).map(|column| self.number(column, row, layer)) {
                match spans.last_mut() {
                    _ if !is_wanted(tile) => {}
                    Some(span) if continues => span.size[0] += self.area(tile).size[0],
                    _ => spans.push(self.area(tile)),
                }
                continues = is_wanted(tile);
            }
        }
        spans
    }

    /// The number that shaders know a tile by.
    pub(crate) fn row_major_number(self, area: Area) -> u32 {
        let [column, row, layer] = area.place();
        (layer * self.rows as u32 + row) * self.columns as u32 + column
    }
}

/// The pixels of a tile that lie inside the attachments, or those of several empty tiles in a row.
#[derive(Clone, Copy)]
pub(crate) struct Area {
    pub(crate) origin: [usize; 2],
    pub(crate) size: [usize; 2],
    pub(crate) layer: usize,
}

impl Area {
    /// The tile's column, row and layer.
    pub(crate) fn place(self) -> [u32; 3] {
        [self.origin[0] / TILE, self.origin[1] / TILE, self.layer].map(|index| index as u32)
    }
}
