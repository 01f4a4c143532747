//! Buffers: bytes that shaders read and write, or that hold indices.

use std::ops::Range;
use std::sync::Arc;

use super::{Object, handle};
use crate::{Result, Violation};

/// Pixels along the side of a tile, for tile shaders and tile buffers. Tiles are numbered row by row.
pub const TILE_SIZE: u32 = 64;

/// Device memory for shaders and indices. Its size is a multiple of four bytes.
#[derive(Clone, Debug)]
pub struct Buffer(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    object: Object,
    size: u64,
    tiles: Option<TileLayout>,
}

/// How a tile buffer is divided.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TileLayout {
    /// Tiles across, down and in layers.
    pub(crate) counts: [u32; 3],
    pub(crate) bytes_per_tile: u32,
}

impl TileLayout {
    pub(crate) fn counts_of([width, height]: [u32; 2], layers: u32) -> [u32; 3] {
        [width.div_ceil(TILE_SIZE), height.div_ceil(TILE_SIZE), layers]
    }
}

handle!(Buffer);

impl Buffer {
    pub(crate) fn new(object: Object, size: u64, tiles: Option<TileLayout>) -> Self {
        Self(Arc::new(Inner { object, size, tiles }))
    }

    /// The bytes that each tile has, if this is a tile buffer.
    pub fn bytes_per_tile(&self) -> Option<u32> {
        self.0.tiles.map(|layout| layout.bytes_per_tile)
    }

    pub(crate) fn tile_counts(&self) -> Option<[u32; 3]> {
        self.0.tiles.map(|layout| layout.counts)
    }

    /// Checks that `length` bytes from `offset` on can be copied or cleared.
    pub(crate) fn validate_copy(&self, device: u64, offset: u64, length: u64) -> Result<()> {
        self.check_owner(device)
            .and(self.refuse_if_tiled("copied or cleared"))
            .and(Violation::aligned("a copy's offset", offset, 4))
            .and(Violation::aligned("a copy's length", length, 4))
            .and(Violation::range("a copy", offset.saturating_add(length), self.size()))
            .map_err(|violation| violation.of("buffer", self.label()))
    }

    pub(crate) fn refuse_if_tiled(&self, purpose: &'static str) -> Result<(), Violation> {
        self.0.tiles.map_or(Ok(()), |_| Err(Violation::TileBuffer { buffer: self.label().to_owned(), purpose }))
    }

    /// The size in bytes.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// Part of the buffer, for binding. It is checked when a draw or dispatch uses it.
    pub fn range(&self, bytes: Range<u64>) -> BufferRange {
        BufferRange { buffer: self.clone(), offset: bytes.start, size: bytes.end.saturating_sub(bytes.start) }
    }
}

/// A range of bytes in a buffer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BufferRange {
    /// The buffer.
    pub buffer: Buffer,
    /// The first byte.
    pub offset: u64,
    /// The number of bytes.
    pub size: u64,
}

impl From<&Buffer> for BufferRange {
    fn from(buffer: &Buffer) -> Self {
        buffer.range(0..buffer.size())
    }
}
