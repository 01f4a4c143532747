//! One attachment in tile memory.

use tegula_device::Format;
use tegula_kernel::texel;
use tegula_simd::prelude::*;
use tegula_simd::{mask32x16, u32x16};

use super::BLOCKS;

/// One word of one sample, for 4 by 4 pixels.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Block(pub(crate) [u32; 16]);

impl Block {
    pub(crate) const ZERO: Self = Self([0; 16]);

    #[inline(always)]
    pub(crate) fn load<S: Lanes>(&self, s: S) -> u32x16<S> {
        u32x16::load_array_ref(s, &self.0)
    }

    /// Overwrites some lanes of a block that is not read again soon.
    #[inline(always)]
    pub(crate) fn write<S: Lanes>(&mut self, s: S, lanes: mask32x16<S>, words: u32x16<S>) {
        lanes.select(words, self.load(s)).store_array(&mut self.0);
    }

    /// Overwrites the lanes whose bit is set, where the next triangle may read them.
    #[inline(always)]
    pub(crate) fn merge<S: Lanes>(&mut self, s: S, lanes: u16, words: u32x16<S>) {
        let merged = mask32x16::from_bitmask(s, lanes.into()).select(words, self.load(s));
        // Without this the two become a masked store, which stalls a load that follows it.
        std::hint::black_box(&mut *self);
        merged.store_array(&mut self.0);
    }
}

/// Texels in their own format, so that a picture is the same whether or not it ever left the tile.
#[derive(Default)]
pub(crate) struct Attachment {
    pub(crate) samples: usize,
    /// Words per texel.
    pub(crate) words: usize,
    /// The texel that all samples have, if they are known to. The blocks then hold anything.
    pub(crate) solid: Option<[u32; 4]>,
    /// By block, then by sample, then by word.
    blocks: Vec<Block>,
}

impl Attachment {
    pub(super) fn reset(&mut self, format: Format, samples: usize, texel: [u32; 4]) {
        (self.samples, self.words, self.solid) = (samples, texel::words(format), Some(texel));
    }

    /// The blocks, which mean something unless the attachment is solid.
    #[inline(always)]
    pub(crate) fn blocks(&self) -> &[Block] {
        self.blocks.get(..BLOCKS * self.samples * self.words).unwrap_or_default()
    }

    /// The blocks, for writing some of their lanes.
    #[inline(always)]
    pub(crate) fn blocks_mut(&mut self) -> &mut [Block] {
        let (solid, words) = (self.solid, self.words);
        let blocks = self.blocks_to_overwrite();
        if let Some(texel) = solid {
            let four = [0, 1, 2, 3].map(|index| Block([texel[index % words]; 16]));
            blocks.as_chunks_mut().0.fill(four);
        }
        blocks
    }

    /// The blocks, holding anything.
    #[inline(always)]
    pub(crate) fn blocks_to_overwrite(&mut self) -> &mut [Block] {
        let count = BLOCKS * self.samples * self.words;
        if self.blocks.len() < count {
            self.blocks.resize(count, Block::ZERO);
        }
        self.solid = None;
        &mut self.blocks[..count]
    }
}

/// The vector that starts at `lane`, from the blocks that hold one sample's words.
#[inline(always)]
pub(crate) fn load_texels<S: Lanes>(s: S, words: &[Block], lane: usize) -> [Words<S>; 4] {
    let mut texels = [s.words(0); 4];
    for (index, vector) in texels.iter_mut().enumerate() {
        if let Some(block) = words.get(index) {
            *vector = s.load(&block.0[lane..]);
        }
    }
    texels
}
