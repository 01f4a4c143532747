//! Storage textures that shaders may write. Lanes take their turns in order, as they do with a writable buffer.

use std::sync::atomic::{AtomicU32, Ordering};

use tegula_simd::prelude::*;
use tegula_simd::{Level, set_bits};

use super::Texture;
use super::stored::{Stored, decoded, encoded};
use crate::texel;

impl Texture<'_> {
    /// The channels of the texel at x, y and layer. One that does not exist has words of zero.
    #[inline(always)]
    pub fn load<S: Lanes>(&self, s: S, active: Mask<S>, [x, y, layer]: [Words<S>; 3]) -> [Words<S>; 4] {
        let place = Stored::from_words::<S>([x, y, layer, layer]);
        Stored::to_words(s, &self.load_lanes(s.to_level(), active.to_bitmask(), &place))
    }

    /// Overwrites the texel at x, y and layer, if it exists, with the four channels that follow.
    #[inline(always)]
    pub fn store<S: Lanes>(&self, s: S, active: Mask<S>, [x, y, layer, channels @ ..]: [Words<S>; 7]) {
        let [place, channels] = [Stored::from_words::<S>([x, y, layer, layer]), Stored::from_words::<S>(channels)];
        self.store_lanes(s.to_level(), active.to_bitmask(), &place, &channels);
    }

    fn load_lanes(&self, level: Level, lanes: u64, place: &[Stored; 4]) -> [Stored; 4] {
        let mut texels = [Stored([0; _]); 4];
        for lane in set_bits(lanes) {
            for (vector, word) in texels.iter_mut().zip(self.writable_texel(place, lane)) {
                vector.0[lane] = word.load(Ordering::Relaxed);
            }
        }
        decoded(level, self.format, &texels)
    }

    fn store_lanes(&self, level: Level, lanes: u64, place: &[Stored; 4], channels: &[Stored; 4]) {
        let texels = encoded(level, self.format, channels);
        for lane in set_bits(lanes) {
            for (vector, word) in texels.iter().zip(self.writable_texel(place, lane)) {
                word.store(vector.0[lane], Ordering::Relaxed);
            }
        }
    }

    /// The words of one lane's texel, or none.
    fn writable_texel(&self, [x, y, layer, _]: &[Stored; 4], lane: usize) -> &[AtomicU32] {
        let (texel, words) = (self.layout.texel([x.0[lane], y.0[lane], layer.0[lane]]), texel::words(self.format));
        texel.and_then(|texel| self.writable.get(texel * words..(texel + 1) * words)).unwrap_or_default()
    }
}
