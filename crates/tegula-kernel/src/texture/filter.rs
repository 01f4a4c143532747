//! Fetches a footprint of any format, and adds up its texels in floats.

use tegula_device::{Compare, Format};
use tegula_simd::prelude::*;

use super::Texture;
use super::footprint::Footprint;
use crate::texel::{self, unpack_halves};

/// The weighted sum of the texels seen so far.
pub(super) struct Sum<S: Lanes> {
    pub(super) channels: [Floats<S>; 4],
}

impl<S: Lanes> Sum<S> {
    #[inline(always)]
    pub(super) fn new(s: S) -> Self {
        Self { channels: [s.floats(0.0); 4] }
    }

    /// Adds a footprint whose weights sum to `share`.
    #[inline(always)]
    pub(super) fn add(&mut self, s: S, texture: &Texture<'_>, footprint: Footprint<S>, share: Floats<S>) {
        if texture.format == Format::Rgba16Float {
            return self.add_halves(s, texture.rows(), footprint, share);
        }
        let weights = weights(s, footprint.fractions, share);
        if texel::words(texture.format) == 1 {
            for (&word, weight) in s.gather2_from(texture.rows(), footprint.first).as_flattened().iter().zip(weights) {
                self.add_texel(texel::decode(s, texture.format, [word; 4]), weight);
            }
            return;
        }
        for (corner, weight) in (0..).zip(weights) {
            let place = footprint.first + (corner / 2 * texture.layout.stride + corner % 2);
            self.add_texel(texture.texels(s, place), weight);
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
        let weights = weights(s, footprint.fractions, share);
        let depths = if texture.format.has_stencil() {
            let [[a, _, b, _], [c, _, d, _]] = s.gather4_from(texture.rows(), footprint.first << 1);
            [[a, b], [c, d]]
        } else {
            s.gather2_from(texture.rows(), footprint.first)
        };
        for (depth, weight) in depths.as_flattened().iter().zip(weights) {
            let passes = texel::passes(s, compare, reference, depth.bitcast());
            self.channels[0] = passes.select(self.channels[0] + weight, self.channels[0]);
        }
    }

    /// [`Self::add`] for the [rows](Texture::rows) of an `Rgba16Float` texture.
    #[inline(always)]
    pub(super) fn add_halves(&mut self, s: S, rows: [&[u32]; 2], footprint: Footprint<S>, share: Floats<S>) {
        let texels = s.gather4_from(rows, footprint.first << 1);
        for (&[first, second], weight) in
            texels.as_flattened().as_chunks().0.iter().zip(weights(s, footprint.fractions, share))
        {
            let ([red, green], [blue, alpha]) = (unpack_halves(s, first), unpack_halves(s, second));
            self.add_texel([red, green, blue, alpha], weight);
        }
    }

    #[inline(always)]
    pub(super) fn add_texel(&mut self, texel: [Words<S>; 4], weight: Floats<S>) {
        for (sum, channel) in self.channels.iter_mut().zip(texel) {
            *sum = channel.bitcast::<Floats<S>>().mul_add(weight, *sum);
        }
    }
}

/// The weights of the upper left, upper right, lower left and lower right texel.
#[inline(always)]
pub(super) fn weights<S: Lanes>(_: S, [right, down]: [Floats<S>; 2], share: Floats<S>) -> [Floats<S>; 4] {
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
