//! Filters textures of four bytes a texel, as nearly all maps are, in 16-bit fixed point.
//!
//! One multiplication weights and adds two neighbouring texels. Weights have 14 bits, where a GPU's have 8. sRGB is
//! decoded before that, so filtering is in linear light.

use tegula_device::Format;
use tegula_simd::math::to_words;
use tegula_simd::prelude::*;

use super::Texture;

/// What the weights of a read add up to, exactly. So a map of one colour gives that colour.
const WHOLE: f32 = (1 << 14) as f32;

/// Products are signed, so decoded sRGB, which fills 16 bits, has this taken off.
const SRGB_BIAS: u16 = 1 << 15;

impl Texture<'_> {
    pub(super) fn has_bytes(&self) -> bool {
        matches!(self.format, Format::Rgba8Unorm | Format::Rgba8UnormSrgb)
    }

    /// Whether a read of the `wanted` channels decodes sRGB. Alpha is linear.
    pub(super) fn decodes(&self, wanted: u8) -> bool {
        self.format == Format::Rgba8UnormSrgb && wanted & 7 != 0
    }
}

/// For the upper and the lower row of a footprint, the weight of the left texel and of the right one.
///
/// It lies in the finer (0) or coarser (1) level of a read that gives the coarser the weight `blend`.
#[inline(always)]
pub(super) fn weights<S: Lanes>(s: S, [right, down]: [Floats<S>; 2], blend: Floats<S>, coarser: usize) -> [Words<S>; 2] {
    let of_coarser = (blend * WHOLE).round_ties_even();
    let share = if coarser == 0 { s.floats(WHOLE) - of_coarser } else { of_coarser };
    let lower = (share * down).round_ties_even();
    [split(s, share - lower, right), split(s, lower, right)]
}

#[inline(always)]
fn split<S: Lanes>(s: S, weight: Floats<S>, right: Floats<S>) -> Words<S> {
    let right = to_words(s, weight.mul_add(right, 0.5));
    (to_words(s, weight) - right) | (right << 16)
}

/// The upper and the lower row of a vector's footprints: each lane's left texel, and then its right one.
pub(super) type Texels<S> = [[Words<S>; 2]; 2];

/// The weighted sum of the texels seen so far.
pub(super) struct ByteSum<S: Lanes, const IS_SRGB: bool> {
    channels: [Ints<S>; 4],
    has_alpha: bool,
}

impl<S: Lanes, const IS_SRGB: bool> ByteSum<S, IS_SRGB> {
    /// `wanted` has a bit for each channel that must come out right.
    #[inline(always)]
    pub(super) fn new(s: S, wanted: u8) -> Self {
        let start = s.ints(if IS_SRGB { i32::from(SRGB_BIAS) * WHOLE as i32 } else { 0 });
        Self { channels: [start, start, start, s.ints(0)], has_alpha: wanted & 8 != 0 }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, s: S, [upper, lower]: Texels<S>, [above, below]: [Words<S>; 2]) {
        let ([a, b, c, _], [d, e, f, _]) = (s.bytes_of::<IS_SRGB>(upper), s.bytes_of::<IS_SRGB>(lower));
        let colors = if IS_SRGB { decode_srgb(s, [a, b, c, d, e, f]) } else { [a, b, c, d, e, f] };
        let (above, below) = (above.bitcast(), below.bitcast());
        for channel in 0..3 {
            self.channels[channel] += s.dot_halves(colors[channel], above) + s.dot_halves(colors[channel + 3], below);
        }
        if self.has_alpha {
            self.channels[3] +=
                s.dot_halves(s.bytes_of::<false>(upper)[3], above) + s.dot_halves(s.bytes_of::<false>(lower)[3], below);
        }
    }

    /// The channels, once all footprints of a read were added.
    #[inline(always)]
    pub(super) fn channels(&self) -> [Floats<S>; 4] {
        let ([red, green, blue, alpha], plain) = (self.channels, 1.0 / (255.0 * WHOLE));
        let unit = if IS_SRGB { 1.0 / (65535.0 * WHOLE) } else { plain };
        [
            red.to_float::<Floats<S>>() * unit,
            green.to_float::<Floats<S>>() * unit,
            blue.to_float::<Floats<S>>() * unit,
            alpha.to_float::<Floats<S>>() * plain,
        ]
    }
}

/// From 65,535ths to 65,535ths, less [`SRGB_BIAS`]. The quartic is within 0.06 of a step of the power curve, and exact at 1.
#[inline(always)]
fn decode_srgb<S: Lanes>(s: S, encoded: [Shorts<S>; 6]) -> [Shorts<S>; 6] {
    // Each step is taken for all six before the next, which waits for it.
    let mut sums = encoded;
    for sum in &mut sums {
        *sum = s.shorts(33_867) - s.high_product(*sum, s.shorts(7240));
    }
    for coefficient in [37_024, 1815] {
        for (sum, encoded) in sums.iter_mut().zip(encoded) {
            *sum = s.high_product(encoded, *sum) + coefficient;
        }
    }
    for (sum, encoded) in sums.iter_mut().zip(encoded) {
        let is_curved = encoded.simd_gt(10 * 257);
        let product = s.high_product(encoded, is_curved.select(*sum, s.shorts(5080)));
        *sum = product + is_curved.select(s.shorts(71 + SRGB_BIAS), s.shorts(SRGB_BIAS));
    }
    sums
}
