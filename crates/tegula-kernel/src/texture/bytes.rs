//! Filters maps, which are read with derivatives and nearly all have four bytes a texel, in 16-bit fixed point.
//!
//! One multiplication weights and adds two neighbouring texels. Weights have 14 bits, where a GPU's have 8. sRGB is
//! decoded before that, so filtering is in linear light.

use tegula_device::Format;
use tegula_simd::math::to_words;
use tegula_simd::prelude::*;

use super::{Texture, srgb};

/// What the weights of a read add up to, exactly. So a map of one colour gives that colour.
const WHOLE: f32 = (1 << 14) as f32;

impl Texture<'_> {
    /// Whether its channels are its bytes, in their order.
    pub(super) fn has_bytes(&self) -> bool {
        matches!(self.format, Format::Rgba8Unorm | Format::Rgba8UnormSrgb) && self.swizzle.is_none()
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
pub(super) fn weights<S: Lanes>(
    s: S,
    [right, down]: [Floats<S>; 2],
    blend: Floats<S>,
    coarser: usize,
) -> [Words<S>; 2] {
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
        let start = s.ints(if IS_SRGB { i32::from(srgb::BIAS) * WHOLE as i32 } else { 0 });
        Self { channels: [start, start, start, s.ints(0)], has_alpha: wanted & 8 != 0 }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, s: S, [upper, lower]: Texels<S>, [above, below]: [Words<S>; 2]) {
        let ([a, b, c, _], [d, e, f, _]) = (s.bytes_of::<IS_SRGB>(upper), s.bytes_of::<IS_SRGB>(lower));
        let colors = if IS_SRGB { srgb::decode(s, [a, b, c, d, e, f]) } else { [a, b, c, d, e, f] };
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

#[cfg(test)]
mod tests {
    use tegula_simd::{Level, dispatch};

    use super::*;

    /// A read of texels that all hold `byte`, between two levels.
    #[inline(always)]
    fn even<S: Lanes, const IS_SRGB: bool>(s: S, byte: u32) -> [f32; 2] {
        let mut sum = ByteSum::<S, IS_SRGB>::new(s, 15);
        for coarser in 0..2 {
            let weights = weights(s, [s.floats(0.371), s.floats(0.913)], s.floats(0.277), coarser);
            sum.add(s, [[s.words(byte * 0x0101_0101); 2]; 2], weights);
        }
        let [_, green, _, alpha] = sum.channels();
        [green[1], alpha[2]]
    }

    #[test]
    fn a_map_of_one_colour_gives_that_colour() {
        let curve = |value: f32| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
        for (level, byte) in Level::all().into_iter().flat_map(|level| (0..256).map(move |byte| (level, byte))) {
            let ([plain, _], [decoded, alpha]) =
                dispatch!(level, s => (even::<_, false>(s, byte), even::<_, true>(s, byte)));
            let value = byte as f32 / 255.0;
            assert!((plain - value).abs() < 1e-7 && alpha == plain, "{plain} and {alpha} for {byte}");
            assert!(
                (decoded - curve(value)).abs() < 0.1 * (curve(value + 1.0 / 255.0) - curve(value)),
                "{decoded} for {byte}"
            );
            assert!(!matches!(byte, 0 | 255) || [plain, decoded] == [value; 2], "{plain} and {decoded} for {byte}");
        }
    }
}
