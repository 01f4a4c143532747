//! Fetches a footprint and adds up its texels. sRGB is decoded before that, so filtering is in linear light.

use tegula_device::{Compare, Format};
use tegula_simd::math::to_floats;
use tegula_simd::prelude::*;

use super::Texture;
use super::footprint::Footprint;
use crate::texel::{linear_from_srgb, unpack_halves};

/// The weighted sum of the texels seen so far.
pub(super) struct Sum<S: Lanes> {
    pub(super) channels: [Floats<S>; 4],
    /// A bit for each channel that is wanted.
    wanted: u8,
}

impl<S: Lanes> Sum<S> {
    #[inline(always)]
    pub(super) fn new(s: S, wanted: u8) -> Self {
        Self { channels: [s.floats(0.0); 4], wanted }
    }

    /// Adds a footprint whose weights sum to `share`.
    #[inline(always)]
    pub(super) fn add(&mut self, s: S, texture: &Texture<'_>, footprint: Footprint<S>, share: Floats<S>) {
        let weights = weights(s, footprint, share);
        let [upper, lower] = footprint.rows;
        match texture.format {
            Format::Rgba8Unorm | Format::Rgba8UnormSrgb => {
                let ([a, b], [c, d]) = (s.gather2(texture.words, upper), s.gather2(texture.words, lower));
                self.add_bytes::<0>(s, texture.format, [a, b, c, d], weights);
                self.add_bytes::<1>(s, texture.format, [a, b, c, d], weights);
                self.add_bytes::<2>(s, texture.format, [a, b, c, d], weights);
                self.add_bytes::<3>(s, texture.format, [a, b, c, d], weights);
            }
            Format::Rgba16Float => {
                self.add_halves(s, s.gather4(texture.words, upper << 1), [weights[0], weights[1]]);
                self.add_halves(s, s.gather4(texture.words, lower << 1), [weights[2], weights[3]]);
            }
            _ => {
                for (corner, weight) in weights.into_iter().enumerate() {
                    self.add_texel(texture.texels(s, footprint.rows[corner / 2] + (corner % 2) as u32), weight);
                }
            }
        }
    }

    /// Adds the share of a depth footprint with which `reference` compares as asked.
    #[inline(always)]
    pub(super) fn add_comparison(
        &mut self,
        s: S,
        texture: &Texture<'_>,
        footprint: Footprint<S>,
        share: Floats<S>,
        (compare, reference): (Compare, Floats<S>),
    ) {
        let weights = weights(s, footprint, share);
        for (row, first) in footprint.rows.into_iter().enumerate() {
            let pair = if texture.format.has_stencil() {
                let [left, _, right, _] = s.gather4(texture.words, first << 1);
                [left, right]
            } else {
                s.gather2(texture.words, first)
            };
            for (column, depth) in pair.into_iter().enumerate() {
                let passes = crate::texel::passes(s, compare, reference, depth.bitcast());
                self.channels[0] = passes.select(self.channels[0] + weights[2 * row + column], self.channels[0]);
            }
        }
    }

    #[inline(always)]
    fn add_bytes<const CHANNEL: usize>(
        &mut self,
        s: S,
        format: Format,
        texels: [Words<S>; 4],
        weights: [Floats<S>; 4],
    ) {
        if self.wanted >> CHANNEL & 1 == 0 {
            return;
        }
        // A byte is masked where it is, and its place goes into the constants; only the top one must move, off the sign bit.
        let (shift, place) = if CHANNEL == 3 { (24, 0) } else { (0, 8 * CHANNEL as u32) };
        let (sum, unit) = (&mut self.channels[CHANNEL], 1.0 / (255_u32 << place) as f32);
        let mut bytes = [s.floats(0.0); 4];
        for (byte, texel) in bytes.iter_mut().zip(texels) {
            *byte = to_floats(s, (texel >> shift) & (0xff << place));
        }
        if CHANNEL < 3 && format == Format::Rgba8UnormSrgb {
            for corner in 0..4 {
                *sum = linear_from_srgb(s, bytes[corner], unit).mul_add(weights[corner], *sum);
            }
        } else {
            let upper = bytes[0].mul_add(weights[0], bytes[1] * weights[1]);
            *sum = bytes[2].mul_add(weights[2], bytes[3].mul_add(weights[3], upper)).mul_add(unit, *sum);
        }
    }

    #[inline(always)]
    fn add_halves(&mut self, s: S, words: [Words<S>; 4], weights: [Floats<S>; 2]) {
        for column in 0..2 {
            let ([red, green], [blue, alpha]) =
                (unpack_halves(s, words[2 * column]), unpack_halves(s, words[2 * column + 1]));
            self.add_texel([red, green, blue, alpha], weights[column]);
        }
    }

    #[inline(always)]
    fn add_texel(&mut self, texel: [Words<S>; 4], weight: Floats<S>) {
        for (sum, channel) in self.channels.iter_mut().zip(texel) {
            *sum = channel.bitcast::<Floats<S>>().mul_add(weight, *sum);
        }
    }
}

/// The weights of the upper left, upper right, lower left and lower right texel.
#[inline(always)]
fn weights<S: Lanes>(
    _: S,
    Footprint { fractions: [right, down], .. }: Footprint<S>,
    share: Floats<S>,
) -> [Floats<S>; 4] {
    let lower = share * down;
    let upper = share - lower;
    let (upper_right, lower_right) = (upper * right, lower * right);
    [upper - upper_right, upper_right, lower - lower_right, lower_right]
}

/// The share of the finer (0) or coarser (1) level.
#[inline(always)]
pub(super) fn share<S: Lanes>(s: S, blend: Floats<S>, coarser: usize) -> Floats<S> {
    if coarser == 0 { s.floats(1.0) - blend } else { blend }
}
