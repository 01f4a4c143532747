//! Elementary functions, to a few units in the last place. The polynomials are minimax fits.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_2, LN_2, PI};

use crate::prelude::*;

/// Evaluates a polynomial whose coefficients start with the constant one.
#[inline(always)]
pub fn polynomial<S: Lanes, const N: usize>(s: S, x: Floats<S>, coefficients: [f32; N]) -> Floats<S> {
    let mut sum = s.floats(coefficients[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[index]);
    }
    sum
}

/// Converts whole numbers below 2^31.
#[inline(always)]
pub fn to_floats<S: Lanes>(_: S, words: Words<S>) -> Floats<S> {
    words.bitcast::<Ints<S>>().to_float()
}

/// Drops the fraction of numbers within the range of `i32`. Others give any word.
#[inline(always)]
pub fn to_words<S: Lanes>(_: S, floats: Floats<S>) -> Words<S> {
    floats.to_int::<Ints<S>>().bitcast()
}

/// Two to the power of `x`: exact for whole numbers, and zero from -127 down.
#[inline(always)]
pub fn exp2<S: Lanes>(s: S, x: Floats<S>) -> Floats<S> {
    let x = s.at_least(x, -127.0).min(128.0);
    let whole = x.round_ties_even();
    let fraction = polynomial(s, x - whole, [1.0, LN_2, 0.240_222_42, 0.055_507_336, 0.009_671_518, 0.001_326_474_2]);
    fraction * Floats::<S>::from_bits((to_words(s, whole) + 127) << 23)
}

/// The binary logarithm: exact for powers of two, and minus infinity for zero and below.
#[inline(always)]
pub fn log2<S: Lanes>(s: S, x: Floats<S>) -> Floats<S> {
    // Splits x into 2^exponent times a factor between the square roots of a half and of two.
    let exponent = (x.to_bits() - std::f32::consts::FRAC_1_SQRT_2.to_bits()).bitcast::<Ints<S>>() >> 23;
    let factor = Floats::<S>::from_bits(x.to_bits() - (exponent << 23).bitcast::<Words<S>>());
    let t = (factor - 1.0) / (factor + 1.0);
    let logarithm =
        polynomial(s, t * t, [2.885_391_2, 0.961_470_8, 0.598_975_36]).mul_add(t, exponent.to_float::<Floats<S>>());
    x.simd_gt(0.0).select(logarithm, s.floats(f32::NEG_INFINITY))
}

/// The sine, for angles up to some thousand radians.
#[inline(always)]
pub fn sin<S: Lanes>(s: S, x: Floats<S>) -> Floats<S> {
    let half_turns = (x * FRAC_1_PI).round_ties_even();
    reduced_sine(s, x, half_turns, to_words(s, half_turns))
}

/// The cosine, for angles up to some thousand radians.
#[inline(always)]
pub fn cos<S: Lanes>(s: S, x: Floats<S>) -> Floats<S> {
    let half_turns = x.mul_add(FRAC_1_PI, 0.5).round_ties_even();
    reduced_sine(s, x, half_turns - 0.5, to_words(s, half_turns))
}

/// The sine of `x - half_turns * pi`, negated where `flips` is odd.
#[inline(always)]
fn reduced_sine<S: Lanes>(s: S, x: Floats<S>, half_turns: Floats<S>, flips: Words<S>) -> Floats<S> {
    // Pi in two parts. The first has few bits, so its product is exact without a fused multiply.
    let angle = half_turns.mul_add(-0.000_967_653_6, half_turns.mul_add(-3.140_625, x));
    let series = polynomial(s, angle * angle, [1.0, -0.166_666_6, 0.008_333_066, -0.000_198_096, 2.605_776_2e-6]);
    Floats::<S>::from_bits((angle * series).to_bits() ^ (flips << 31))
}

/// The angle of the point (`x`, `y`), from -pi to pi. The origin's is zero.
#[inline(always)]
pub fn atan2<S: Lanes>(s: S, y: Floats<S>, x: Floats<S>) -> Floats<S> {
    const SERIES: [f32; 8] =
        [1.0, -0.333_323_93, 0.199_742_12, -0.140_413_18, 0.099_684_42, -0.060_202_62, 0.024_733_653, -0.004_822_406];
    let (across, up) = (x.abs(), y.abs());
    let slope = across.min(up) / across.max(up).max(f32::MIN_POSITIVE);
    let angle = slope * polynomial(s, slope * slope, SERIES);
    let angle = up.simd_gt(across).select(s.floats(FRAC_PI_2) - angle, angle);
    x.simd_lt(0.0).select(s.floats(PI) - angle, angle).copysign(y)
}
