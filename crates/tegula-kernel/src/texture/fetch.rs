//! Unfiltered reads of one texel per lane, from a texture or from tile memory.

use tegula_device::TILE_SIZE;
use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch};

use super::Texture;
use super::stored::Stored;
use crate::texel;

/// One tile of an attachment.
#[derive(Clone, Copy)]
pub struct TileImage<'a> {
    /// Blocks of 4 by 4 pixels, row by row. Each holds sixteen words for each word of each sample.
    pub words: &'a [u32],
    /// Samples per pixel.
    pub samples: u32,
}

/// The channels at x, y, layer or sample, and level. With a `tile`, x and y wrap around within it.
#[inline(always)]
pub(crate) fn fetch<S: Lanes>(
    s: S,
    texture: &Texture<'_>,
    tile: Option<&TileImage<'_>>,
    place: [Words<S>; 4],
) -> [Words<S>; 4] {
    Stored::to_words(s, &fetch_stored(s.to_level(), texture, tile, &Stored::from_words::<S>(place)))
}

fn fetch_stored(level: Level, texture: &Texture<'_>, tile: Option<&TileImage<'_>>, place: &[Stored; 4]) -> [Stored; 4] {
    texture.with_swizzle(|| dispatch!(level, s => fetch_with(s, texture, tile, place)))
}

#[inline(always)]
fn fetch_with<S: Lanes>(s: S, texture: &Texture<'_>, tile: Option<&TileImage<'_>>, place: &[Stored; 4]) -> [Stored; 4] {
    let [x, y, layer, level] = Stored::to_words(s, place);
    let Some(tile) = tile else {
        let (layout, images) = (&texture.layout, texture.layout.images(s, level));
        let place = images.place(x.min(images.size[0] - 1), y.min(images.size[1] - 1));
        return Stored::from_words::<S>(texture.texels(s, place + layer.min(layout.layers - 1) * layout.layer_stride));
    };
    let (x, y, words) = (x & (TILE_SIZE - 1), y & (TILE_SIZE - 1), texel::words(texture.format));
    let block = (y >> 2) * (TILE_SIZE / 4) + (x >> 2);
    let first = (block * tile.samples + layer.min(tile.samples - 1)) * (16 * words as u32) + ((y & 3) << 2) + (x & 3);
    let mut texels = [x; 4];
    for (word, vector) in (0..).zip(&mut texels[..words]) {
        *vector = s.gather(tile.words, first + 16 * word);
    }
    Stored::from_words::<S>(texel::decode(s, texture.format, texels))
}
