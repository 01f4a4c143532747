//! Texture reads: where the texels lie, which ones a read takes, and how they are weighted.

mod anisotropy;
mod bytes;
mod comparison;
mod cube;
mod fetch;
mod filter;
mod footprint;
mod layout;
mod levels;
mod lookup;
mod query;
mod srgb;
mod staged;
mod storage;
mod stored;
mod swizzle;
mod tile_target;

use std::sync::atomic::AtomicU32;

use tegula_device::{Channel, Format};
use tegula_simd::prelude::*;

pub use comparison::Comparison;
pub use fetch::TileImage;
pub(crate) use fetch::fetch;
pub use layout::Layout;
pub use levels::Levels;
pub use lookup::{Detail, Lookup};
pub use staged::{Source, StagedReads};
pub use tile_target::TileTarget;

use crate::texel;

/// Some levels and layers of a texture, as a shader sees them. The samples of a pixel are layers.
#[derive(Clone)]
pub struct Texture<'a> {
    words: &'a [u32],
    format: Format,
    layout: Layout,
    swizzle: Option<[Channel; 4]>,
    /// The words of a storage texture that shaders may write. It has no others.
    writable: &'a [AtomicU32],
}

impl<'a> Texture<'a> {
    /// What is read where nothing is bound.
    pub(crate) const BLACK: Texture<'static> =
        Texture { words: &[0; 4], format: Format::Rgba8Unorm, layout: Layout::ONE_TEXEL, swizzle: None, writable: &[] };

    /// The texels that `layout` places in `words`.
    pub fn new(words: &'a [u32], format: Format, layout: Layout) -> Self {
        Self { words: if words.len() < 4 { Self::BLACK.words } else { words }, format, layout, ..Self::BLACK }
    }

    /// Has reads give these channels.
    pub fn swizzled(self, swizzle: Option<[Channel; 4]>) -> Self {
        Self { swizzle, ..self }
    }

    /// Makes it a storage texture whose texels are in `writable`.
    pub fn written_to(self, writable: &'a [AtomicU32]) -> Self {
        Self { writable, ..self }
    }

    /// Width and height of the first level.
    #[inline]
    pub fn size(&self) -> [u32; 2] {
        self.layout.size(0)
    }

    /// The number of levels.
    #[inline]
    pub fn levels(&self) -> u32 {
        self.layout.levels
    }

    /// The number of layers.
    #[inline]
    pub fn layers(&self) -> u32 {
        self.layout.layers
    }

    /// The words from the first texel on, and from the one below it on.
    #[inline(always)]
    fn rows(&self) -> [&'a [u32]; 2] {
        // Only a texture without memory lacks a second row.
        let words = texel::words(self.format);
        [
            self.words,
            &self.words[(self.layout.stride as usize * words).min(self.words.len().saturating_sub(2 * words))..],
        ]
    }

    /// The channels of the texel with this number.
    #[inline(always)]
    fn texels<S: Lanes>(&self, s: S, index: Words<S>) -> [Words<S>; 4] {
        let mut words = [s.words(0); 4];
        match texel::words(self.format) {
            1 => words[0] = s.gather(self.words, index),
            2 => [words[0], words[1]] = s.gather2(self.words, index << 1),
            _ => words = s.gather4(self.words, index << 2),
        }
        texel::decode(s, self.format, words)
    }
}
