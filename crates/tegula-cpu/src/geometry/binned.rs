//! What binning leaves for one tile.

use tegula_kernel::View;

use super::{Binner, Chunk, Entry, Packet};
use crate::prepare::{PreparedPass, State};
use crate::tile::Area;

/// A tile and its triangles.
pub(crate) struct Tile<'a> {
    pub(crate) prepared: &'a PreparedPass<'a>,
    pub(crate) area: Area,
    pub(crate) chunks: &'a [Chunk],
    pub(crate) binners: &'a [Binner],
    /// In submission order. Lane `l` of entry `e` is the tile's triangle `16 * e + l`.
    pub(crate) entries: &'a [Entry],
}

impl<'a> Tile<'a> {
    #[inline(always)]
    pub(crate) fn chunk(&self, entry: &Entry) -> &'a Chunk {
        &self.chunks[entry.chunk as usize]
    }

    #[inline(always)]
    pub(crate) fn state(&self, entry: &Entry) -> &'a State<'a> {
        &self.prepared.states[self.chunk(entry).state]
    }

    #[inline(always)]
    pub(crate) fn packet(&self, entry: &Entry) -> &'a Packet {
        self.binners[entry.binner as usize].packet(entry)
    }

    #[inline(always)]
    pub(crate) fn view(&self, entry: &Entry) -> View {
        let count = self.state(entry).views.len() as u32;
        View { id: entry.view.into(), count, layer: self.area.layer as u32, viewport: entry.viewport.into() }
    }

    /// The entry and the lane of one of the tile's triangles.
    #[inline(always)]
    pub(crate) fn locate(&self, triangle: u32) -> (&'a Entry, usize) {
        (&self.entries[triangle as usize / 16], triangle as usize % 16)
    }
}
