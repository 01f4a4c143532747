//! Makes a mip level from the one before it: each texel is the mean of the area that it covers.

use tegula_device::Format;
use tegula_kernel::texel;
use tegula_simd::math::to_floats;
use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch};

use super::Image;

/// Fills the second image from the first.
pub(super) fn reduce(level: Level, format: Format, words: &mut [u32], [finer, coarser]: &[Image; 2]) {
    let (before, target) = words.split_at_mut(coarser.words.start);
    let source = Source { words: &before[finer.words.clone()], image: finer, format };
    dispatch!(level, s => reduce_with(s, &source, target, coarser));
}

struct Source<'a> {
    words: &'a [u32],
    image: &'a Image,
    format: Format,
}

#[inline(always)]
fn reduce_with<S: Lanes>(s: S, source: &Source<'_>, target: &mut [u32], image: &Image) {
    let ([width, height], texel_words) = (image.size, image.texel_words);
    let halves_exactly = source.image.size == [2 * width, 2 * height] && texel_words == 1;
    for x in (0..width).step_by(S::LANES) {
        let rows = target[image.place(x, 0)..].chunks_mut(image.stride()).take(height).enumerate();
        if halves_exactly && x + S::LANES <= width {
            let firsts = [source.image.place(2 * x, 0), source.image.place(2 * x + S::LANES, 0)];
            for (y, row) in rows {
                s.store(row, texel::encode(s, source.format, source.mean_of_four(s, firsts, y))[0]);
            }
            continue;
        }
        let columns = source.columns(s, x);
        for (y, row) in rows {
            let texels = texel::encode(s, source.format, source.mean_of_area(s, columns, x, y));
            for (lane, texel) in row.chunks_exact_mut(texel_words).take(S::LANES.min(width - x)).enumerate() {
                for (word, vector) in texel.iter_mut().zip(texels) {
                    *word = vector[lane];
                }
            }
        }
    }
}

impl Source<'_> {
    /// `firsts` are where the two vectors of texels start in the top row.
    #[inline(always)]
    fn mean_of_four<S: Lanes>(&self, s: S, firsts: [usize; 2], y: usize) -> [Words<S>; 4] {
        let mut sums = [s.words(0); 4];
        for row in [2 * y, 2 * y + 1] {
            let words = &self.words[row * self.image.stride()..];
            let (even, odd) = s.load(&words[firsts[0]..]).deinterleave(s.load(&words[firsts[1]..]));
            self.add(s, &mut sums, [even, even], s.floats(0.25));
            self.add(s, &mut sums, [odd, odd], s.floats(0.25));
        }
        sums
    }

    /// For the coarser texels from `x` on, where each of their three columns starts.
    #[inline(always)]
    fn columns<S: Lanes>(&self, s: S, x: usize) -> [Words<S>; 3] {
        let mut columns = [s.words(0); 3];
        for (tap, places) in columns.iter_mut().enumerate() {
            *places = Words::<S>::from_fn(s, |lane| {
                self.image.place((2 * (x + lane) + tap).min(self.image.size[0] - 1), 0) as u32
            });
        }
        columns
    }

    #[inline(always)]
    fn mean_of_area<S: Lanes>(&self, s: S, places: [Words<S>; 3], x: usize, y: usize) -> [Words<S>; 4] {
        let [width, height] = self.image.size;
        let (columns, rows) = (s.lane_indices() + x as u32, s.words(y as u32));
        let mut sums = [s.words(0); 4];
        for down in 0..tap_count(height) {
            for across in 0..tap_count(width) {
                let weight = tap_weight(s, height, rows, down) * tap_weight(s, width, columns, across);
                let first = places[across as usize] + ((2 * y + down as usize) * self.image.stride()) as u32;
                self.add(s, &mut sums, s.gather2(self.words, first), weight);
            }
        }
        sums
    }

    /// Every format that can be filtered has at most two words.
    #[inline(always)]
    fn add<S: Lanes>(&self, s: S, sums: &mut [Words<S>; 4], [low, high]: [Words<S>; 2], weight: Floats<S>) {
        for (sum, channel) in sums.iter_mut().zip(texel::decode(s, self.format, [low, high, low, high])) {
            *sum = channel.bitcast::<Floats<S>>().mul_add(weight, sum.bitcast::<Floats<S>>()).to_bits();
        }
    }
}

/// How many texels of a side of this `length` a coarser texel covers.
fn tap_count(length: usize) -> u32 {
    if length == 1 { 1 } else { 2 + length as u32 % 2 }
}

/// The share that texel `2 * coarser + tap` has in the texel `coarser`.
#[inline(always)]
fn tap_weight<S: Lanes>(s: S, length: usize, coarser: Words<S>, tap: u32) -> Floats<S> {
    let (half, place) = ((length / 2) as f32, to_floats(s, coarser));
    match (tap_count(length), tap) {
        (3, 0) => (s.floats(half) - place) / length as f32,
        (3, 1) => s.floats(half / length as f32),
        (3, _) => (place + 1.0) / length as f32,
        (count, _) => s.floats(1.0 / count as f32),
    }
}
