//! Fetches a footprint of any format, and adds up its texels in floats.

use tegula_device::{Compare, Format};
use tegula_simd::prelude::*;

use super::Texture;
use super::footprint::Footprint;
use crate::texel::unpack_halves;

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
        let weights = weights(s, footprint, share);
        if texture.format == Format::Rgba16Float {
            let [upper, lower] = s.gather4_from(texture.rows(), footprint.first << 1);
            self.add_halves(s, upper, [weights[0], weights[1]]);
            self.add_halves(s, lower, [weights[2], weights[3]]);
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
        let weights = weights(s, footprint, share);
        let depths = if texture.format.has_stencil() {
            let [[a, _, b, _], [c, _, d, _]] = s.gather4_from(texture.rows(), footprint.first << 1);
            [[a, b], [c, d]]
        } else {
            s.gather2_from(texture.rows(), footprint.first)
        };
        for (depth, weight) in depths.as_flattened().iter().zip(weights) {
            let passes = crate::texel::passes(s, compare, reference, depth.bitcast());
            self.channels[0] = passes.select(self.channels[0] + weight, self.channels[0]);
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
    pub(super) fn add_texel(&mut self, texel: [Words<S>; 4], weight: Floats<S>) {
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
