//! Finds tiles whose pixels will all come out the same, as where a full-screen pass meets only background.

use crate::geometry::Tile;
use crate::pipeline::Shading;
use crate::prepare::State;
use crate::raster::Fragment;
use crate::tile::TileMemory;

/// The state of a deferred run that is one triangle over the whole tile, if its shader is given the same in every pixel.
pub(super) fn state_that_fills<'a>(
    tile: &Tile<'a>,
    fragments: &[Fragment],
    memory: &TileMemory,
) -> Option<&'a State<'a>> {
    let (first, last) = (fragments.first()?, fragments.last()?);
    let state = tile.state(tile.locate(first.triangle).0);
    let slice = &state.code.fragment?.color;
    let is_alike = first.triangle == last.triangle
        && state.shading == Shading::Deferred
        && !slice.reads_triangle
        && !slice.reads_sample_mask
        && state.own_pixels.iter().flatten().all(|&(attachment, _)| memory.attachments[attachment].solid.is_some());
    let covered = || fragments.iter().map(|fragment| fragment.samples.count_ones() as usize).sum::<usize>();
    (is_alike && covered() == tile.area.size[0] * tile.area.size[1] * state.samples).then_some(state)
}
