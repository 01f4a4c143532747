//! What a tile shader writes to the colour targets of its pass.

use tegula_device::{Format, TILE_SIZE};
use tegula_simd::prelude::*;
use tegula_simd::{Level, set_bits};

use super::stored::{Stored, encoded};
use crate::{ComputeIo, texel};

/// One tile of a colour target.
pub struct TileTarget<'a> {
    /// The number that the shader knows it by.
    pub location: u32,
    /// Its format.
    pub format: Format,
    /// Samples per pixel.
    pub samples: u32,
    /// Laid out as those of a [`TileImage`](crate::TileImage).
    pub words: &'a mut [u32],
}

impl ComputeIo<'_> {
    /// Takes x and y, a bit for each sample that is written, and four channels. Pixels of other tiles are left out.
    #[inline(always)]
    pub fn write_tile<S: Lanes>(&mut self, s: S, active: Mask<S>, location: u32, arguments: [Words<S>; 7]) {
        let ([x, y, samples, channels @ ..], [column, row, _]) = (arguments, self.workgroup_id);
        let (x, y) = (x - column.wrapping_mul(TILE_SIZE), y - row.wrapping_mul(TILE_SIZE));
        let lanes = (active & (x | y).simd_lt(TILE_SIZE)).to_bitmask();
        if let Some(target) = self.targets.iter_mut().find(|target| target.location == location) {
            let place = Stored::from_words::<S>([x, y, samples, samples]);
            target.write(s.to_level(), lanes, &place, &Stored::from_words::<S>(channels));
        }
    }
}

impl TileTarget<'_> {
    fn write(&mut self, level: Level, lanes: u64, [x, y, samples, _]: &[Stored; 4], channels: &[Stored; 4]) {
        let (texels, words) = (encoded(level, self.format, channels), texel::words(self.format));
        for lane in set_bits(lanes) {
            let (x, y) = (x.0[lane], y.0[lane]);
            let (block, pixel) = (y / 4 * (TILE_SIZE / 4) + x / 4, (y % 4 * 4 + x % 4) as usize);
            for sample in (0..self.samples).filter(|sample| samples.0[lane] >> sample & 1 == 1) {
                let first = (block * self.samples + sample) as usize * 16 * words + pixel;
                for (word, vector) in self.words.iter_mut().skip(first).step_by(16).zip(&texels[..words]) {
                    *word = vector.0[lane];
                }
            }
        }
    }
}
