//! Texel formats: between the words that memory holds and the channels that shaders see.
//!
//! Every texel is one, two or four whole words. Depth is always a float, rounded to the format's steps,
//! and stencil is a second word. Channels travel as bits, whether they are floats or integers.

use tegula_device::shader::TexelKind;
use tegula_device::{Compare, Format};
use tegula_simd::math::{polynomial, to_floats, to_words};
use tegula_simd::prelude::*;

/// The words in a texel.
#[inline]
pub fn words(format: Format) -> usize {
    format.bytes_per_texel().div_ceil(4) as usize + usize::from(format.has_stencil())
}

/// The shift of each channel's byte in an eight-bit format.
#[inline(always)]
fn byte_shifts(format: Format) -> [u32; 4] {
    if matches!(format, Format::Bgra8Unorm | Format::Bgra8UnormSrgb) { [16, 8, 0, 24] } else { [0, 8, 16, 24] }
}

/// The channels of texels. Those that the format lacks are 0, or 1 for alpha.
#[inline(always)]
pub fn decode<S: Lanes>(s: S, format: Format, texels: [Words<S>; 4]) -> [Words<S>; 4] {
    let one = if format.texel_kind() == TexelKind::Uint { 1 } else { 1_f32.to_bits() };
    let mut channels = [s.words(0), s.words(0), s.words(0), s.words(one)];
    match format {
        Format::Rgba8Unorm | Format::Bgra8Unorm | Format::Rgba8UnormSrgb | Format::Bgra8UnormSrgb => {
            for (channel, shift) in byte_shifts(format).into_iter().enumerate() {
                let value = to_floats(s, (texels[0] >> shift) & 0xff) * (1.0 / 255.0);
                channels[channel] =
                    if format.is_srgb() && channel < 3 { linear_from_srgb(s, value) } else { value }.to_bits();
            }
        }
        Format::Rgb10a2Unorm => {
            for (channel, (shift, largest)) in TEN_BIT_FIELDS.into_iter().enumerate() {
                channels[channel] = (to_floats(s, (texels[0] >> shift) & largest) * (1.0 / largest as f32)).to_bits();
            }
        }
        Format::Rg16Float => [channels[0], channels[1]] = unpack_halves(s, texels[0]),
        Format::Rgba16Float => {
            [channels[0], channels[1]] = unpack_halves(s, texels[0]);
            [channels[2], channels[3]] = unpack_halves(s, texels[1]);
        }
        Format::Rgba16Uint => channels = [texels[0] & 0xffff, texels[0] >> 16, texels[1] & 0xffff, texels[1] >> 16],
        _ if format.channels() == 1 => channels[0] = texels[0],
        _ if format.channels() == 2 => [channels[0], channels[1]] = [texels[0], texels[1]],
        _ => channels = texels,
    }
    channels
}

/// The texels nearest to these channels. Words that the format lacks hold anything.
#[inline(always)]
pub fn encode<S: Lanes>(s: S, format: Format, channels: [Words<S>; 4]) -> [Words<S>; 4] {
    let mut texels = channels;
    match format {
        Format::Rgba8Unorm | Format::Bgra8Unorm | Format::Rgba8UnormSrgb | Format::Bgra8UnormSrgb => {
            texels[0] = s.words(0);
            for (channel, shift) in byte_shifts(format).into_iter().enumerate() {
                let value = saturate(s, channels[channel].bitcast());
                let value = if format.is_srgb() && channel < 3 { srgb_from_linear(s, value) } else { value };
                texels[0] |= to_words(s, value.mul_add(255.0, 0.5)) << shift;
            }
        }
        Format::Rgb10a2Unorm => {
            texels[0] = s.words(0);
            for (channel, (shift, largest)) in TEN_BIT_FIELDS.into_iter().enumerate() {
                texels[0] |=
                    to_words(s, saturate(s, channels[channel].bitcast()).mul_add(largest as f32, 0.5)) << shift;
            }
        }
        Format::Rg16Float => texels[0] = pack_halves(s, channels[0], channels[1]),
        Format::Rgba16Float => {
            texels[0] = pack_halves(s, channels[0], channels[1]);
            texels[1] = pack_halves(s, channels[2], channels[3]);
        }
        Format::Rgba16Uint => {
            texels[0] = channels[0].min(0xffff) | (channels[1].min(0xffff) << 16);
            texels[1] = channels[2].min(0xffff) | (channels[3].min(0xffff) << 16);
        }
        _ if let Some(steps) = format.depth_steps() => {
            texels[0] = ((channels[0].bitcast::<Floats<S>>() * steps).round_ties_even() / steps).to_bits();
        }
        _ => {}
    }
    texels
}

/// The shift and the largest value of each channel of `Rgb10a2Unorm`.
const TEN_BIT_FIELDS: [(u32, u32); 4] = [(0, 1023), (10, 1023), (20, 1023), (30, 3)];

/// Clamps to 0..1, and turns NaN into 0.
#[inline(always)]
pub fn saturate<S: Lanes>(s: S, value: Floats<S>) -> Floats<S> {
    value.simd_gt(0.0).select(value.min(1.0), s.floats(0.0))
}

#[inline(always)]
pub(crate) fn unpack_halves<S: Lanes>(s: S, words: Words<S>) -> [Words<S>; 2] {
    let [low, high] = s.widen_halves(words);
    [low.to_bits(), high.to_bits()]
}

#[inline(always)]
fn pack_halves<S: Lanes>(s: S, low: Words<S>, high: Words<S>) -> Words<S> {
    s.narrow_halves(low.bitcast(), high.bitcast())
}

/// Decodes one of the 256 steps from 0 to 1. The quartic is within 0.06 of a step of the power curve.
#[inline(always)]
fn linear_from_srgb<S: Lanes>(s: S, encoded: Floats<S>) -> Floats<S> {
    let curve = polynomial(s, encoded, [0.001_079_425_6, 0.027_620_645, 0.565_400_35, 0.515_766_1, -0.109_866_53]);
    encoded.simd_lt(0.040_45).select(encoded * (1.0 / 12.92), curve)
}

/// Encodes 0..1. In the fourth root, a quartic is within 0.01 of an eight-bit step of the power curve.
#[inline(always)]
fn srgb_from_linear<S: Lanes>(s: S, linear: Floats<S>) -> Floats<S> {
    let curve =
        polynomial(s, linear.sqrt().sqrt(), [-0.064_611_15, 0.196_133_45, 1.122_686_6, -0.335_505_5, 0.081_330_92]);
    linear.simd_le(0.003_130_8).select(linear * 12.92, curve)
}

/// Where `new` compares with `stored` as asked.
#[inline(always)]
pub fn passes<S: Lanes>(s: S, compare: Compare, new: Floats<S>, stored: Floats<S>) -> Mask<S> {
    match compare {
        Compare::Never => Mask::<S>::splat(s, false),
        Compare::Less => new.simd_lt(stored),
        Compare::Equal => new.simd_eq(stored),
        Compare::LessEqual => new.simd_le(stored),
        Compare::Greater => new.simd_gt(stored),
        Compare::NotEqual => !new.simd_eq(stored),
        Compare::GreaterEqual => new.simd_ge(stored),
        Compare::Always => Mask::<S>::splat(s, true),
    }
}
