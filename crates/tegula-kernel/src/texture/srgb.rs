//! Decodes sRGB in 16-bit fixed point, within a tenth of a step of its curve, and exactly at 0 and 1.

use tegula_simd::prelude::*;

/// Products are signed, so a decoded value, which fills 16 bits, has this taken off.
pub(super) const BIAS: u16 = 1 << 15;

/// Up to this byte the curve is a line, with this slope.
const LINE: (u16, u16) = (10, 5080);
/// Above, a quartic stands in for it. Its last coefficient is negative. It is not the one of `texel.rs`, rounded:
/// it is fitted with these products, which round down, so that 255 comes to exactly 65,535.
const QUARTIC: [u16; 5] = [71, 1815, 37_024, 33_867, 7240];

/// The quartic or the line, for one byte.
const fn decoded(byte: usize) -> u16 {
    let (x, [a, b, c, d, e]) = (byte as u32 * 257, QUARTIC);
    let cubic = b as u32 + ((x * (c as u32 + ((x * (d as u32 - ((x * e as u32) >> 16))) >> 16))) >> 16);
    if byte <= LINE.0 as usize { ((x * LINE.1 as u32) >> 16) as u16 } else { a + ((x * cubic) >> 16) as u16 }
}

/// For every four bytes, the start and the slope of a line through them. Arithmetic wraps, and a slope is divided by 257.
static CHORDS: [[u16; 64]; 2] = {
    const OVER_257: u16 = 65_281;
    let (mut chords, mut index) = ([[0; 64]; 2], 0);
    while index < 64 {
        let slope = (decoded(4 * index + 3) - decoded(4 * index) + 1) / 3;
        let exact = if index == 0 { 0 } else { 4 * index + 3 };
        chords[0][index] = decoded(exact).wrapping_sub(slope.wrapping_mul(exact as u16)) ^ BIAS;
        chords[1][index] = slope.wrapping_mul(OVER_257);
        index += 1;
    }
    chords
};

/// From bytes times 257 to 65,535ths, less [`BIAS`]. Each step is taken for all six before the next, which waits for it.
#[inline(always)]
pub(super) fn decode<S: Lanes>(s: S, encoded: [Shorts<S>; 6]) -> [Shorts<S>; 6] {
    let mut sums = encoded;
    for sum in &mut sums {
        let chord = s.look_up_halves(&CHORDS[0], *sum >> 10).zip(s.look_up_halves(&CHORDS[1], *sum >> 10));
        let Some((start, slope)) = chord else { return by_quartic(s, encoded) };
        *sum = start + slope * *sum;
    }
    sums
}

#[inline(always)]
fn by_quartic<S: Lanes>(s: S, encoded: [Shorts<S>; 6]) -> [Shorts<S>; 6] {
    let mut sums = encoded;
    for sum in &mut sums {
        *sum = s.shorts(QUARTIC[3]) - s.high_product(*sum, s.shorts(QUARTIC[4]));
    }
    for coefficient in [QUARTIC[2], QUARTIC[1]] {
        for (sum, encoded) in sums.iter_mut().zip(encoded) {
            *sum = s.high_product(encoded, *sum) + coefficient;
        }
    }
    for (sum, encoded) in sums.iter_mut().zip(encoded) {
        let is_curved = encoded.simd_gt(LINE.0 * 257);
        let product = s.high_product(encoded, is_curved.select(*sum, s.shorts(LINE.1)));
        *sum = product + is_curved.select(s.shorts(QUARTIC[0] + BIAS), s.shorts(BIAS));
    }
    sums
}
