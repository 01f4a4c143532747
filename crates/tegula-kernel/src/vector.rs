//! The translator's primitives on values that differ between lanes. [`scalar`] has their twins.

#![expect(missing_docs, reason = "each function is one WGSL operation; `u_` and `s_` mean unsigned and signed")]

use tegula_simd::math;
use tegula_simd::prelude::*;

use crate::scalar::{self, LARGEST_I32, LARGEST_U32};

macro_rules! operations {
    ($s:ident; $($name:ident($($argument:ident),*): $operand:ident => $result:ident = $body:expr;)*) => {$(
        #[inline(always)]
        pub fn $name<S: Lanes>($s: S, $($argument: $operand<S>),*) -> $result<S> {
            let _ = $s;
            $body
        }
    )*};
}

operations! { s;
    add(a, b): Floats => Floats = a + b;
    sub(a, b): Floats => Floats = a - b;
    mul(a, b): Floats => Floats = a * b;
    div(a, b): Floats => Floats = a / b;
    neg(a): Floats => Floats = -a;
    mul_add(a, b, c): Floats => Floats = a.mul_add(b, c);
    min(a, b): Floats => Floats = s.at_most(a, b);
    max(a, b): Floats => Floats = s.at_least(a, b);
    abs(a): Floats => Floats = a.abs();
    floor(a): Floats => Floats = a.floor();
    ceil(a): Floats => Floats = a.ceil();
    round(a): Floats => Floats = a.round_ties_even();
    trunc(a): Floats => Floats = a.trunc();
    sqrt(a): Floats => Floats = a.sqrt();
    inverse_sqrt(a): Floats => Floats = s.inverse_sqrt(a);
    exp2(a): Floats => Floats = math::exp2(s, a);
    log2(a): Floats => Floats = math::log2(s, a);
    sin(a): Floats => Floats = math::sin(s, a);
    cos(a): Floats => Floats = math::cos(s, a);
    atan2(y, x): Floats => Floats = math::atan2(s, y, x);
    eq(a, b): Floats => Mask = a.simd_eq(b);
    lt(a, b): Floats => Mask = a.simd_lt(b);
    le(a, b): Floats => Mask = a.simd_le(b);

    from_u(a): Words => Floats = a.to_float();
    from_s(a): Words => Floats = math::to_floats(s, a);
    from_bits(a): Words => Floats = a.bitcast();
    from_half(a): Words => Floats = s.widen_half(a);
    to_u(a): Floats => Words = s.at_least(a, 0.0).min(LARGEST_U32).to_int();
    to_s(a): Floats => Words = math::to_words(s, s.at_least(a, i32::MIN as f32).min(LARGEST_I32));
    to_bits(a): Floats => Words = a.to_bits();
    to_half(a): Floats => Words = s.narrow_half(a);

    signed(a): Words => Ints = a.bitcast();
    i_add(a, b): Words => Words = a + b;
    i_sub(a, b): Words => Words = a - b;
    i_mul(a, b): Words => Words = a * b;
    u_div(a, b): Words => Words = Words::<S>::from_fn(s, |lane| scalar::u_div(a[lane], b[lane]));
    s_div(a, b): Words => Words = Words::<S>::from_fn(s, |lane| scalar::s_div(a[lane], b[lane]));
    u_min(a, b): Words => Words = a.min(b);
    u_max(a, b): Words => Words = a.max(b);
    s_min(a, b): Words => Words = signed(s, a).min(signed(s, b)).bitcast();
    s_max(a, b): Words => Words = signed(s, a).max(signed(s, b)).bitcast();
    i_and(a, b): Words => Words = a & b;
    i_or(a, b): Words => Words = a | b;
    i_xor(a, b): Words => Words = a ^ b;
    shl(a, b): Words => Words = a << (b & 31);
    u_shr(a, b): Words => Words = a >> (b & 31);
    s_shr(a, b): Words => Words = (signed(s, a) >> signed(s, b & 31)).bitcast();
    count_ones(a): Words => Words = a.count_ones();
    leading_zeros(a): Words => Words = Words::<S>::from_fn(s, |lane| a[lane].leading_zeros());
    trailing_zeros(a): Words => Words = ((a - 1) & !a).count_ones();
    reverse_bits(a): Words => Words = a.reverse_bits();
    i_eq(a, b): Words => Mask = a.simd_eq(b);
    u_lt(a, b): Words => Mask = a.simd_lt(b);
    s_lt(a, b): Words => Mask = signed(s, a).simd_lt(signed(s, b));

    and(a, b): Mask => Mask = a & b;
    or(a, b): Mask => Mask = a | b;
    xor(a, b): Mask => Mask = a ^ b;
    not(a): Mask => Mask = !a;
}

/// Operations whose operands have several types.
macro_rules! mixed {
    ($s:ident; $($name:ident($($argument:ident: $operand:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        pub fn $name<S: Lanes>($s: S, $($argument: $operand),*) -> $result {
            let _ = $s;
            $body
        }
    )*};
}

mixed! { s;
    floats(a: f32) -> Floats<S> = s.floats(a);
    words(a: u32) -> Words<S> = s.words(a);
    bools(a: bool) -> Mask<S> = Mask::<S>::splat(s, a);
    select_floats(mask: Mask<S>, a: Floats<S>, b: Floats<S>) -> Floats<S> = mask.select(a, b);
    select_words(mask: Mask<S>, a: Words<S>, b: Words<S>) -> Words<S> = mask.select(a, b);
    select_bools(mask: Mask<S>, a: Mask<S>, b: Mask<S>) -> Mask<S> = mask.select(a, b);
    shl_by(a: Words<S>, b: u32) -> Words<S> = a << (b & 31);
    u_shr_by(a: Words<S>, b: u32) -> Words<S> = a >> (b & 31);
    s_shr_by(a: Words<S>, b: u32) -> Words<S> = (signed(s, a) >> (b & 31)).bitcast();

    any(mask: Mask<S>) -> bool = mask.any_true();
    first_lanes(count: usize) -> Mask<S> = s.first_lanes(count);
    lane_indices(at: usize) -> Words<S> = s.lane_indices() + at as u32;
    lanes_any(active: Mask<S>, a: Mask<S>) -> bool = (active & a).any_true();
    lanes_min(active: Mask<S>, a: Words<S>) -> u32 = active.select(a, s.words(u32::MAX)).reduce_min();
    lanes_max(active: Mask<S>, a: Words<S>) -> u32 = active.select(a, s.words(0)).reduce_max();
    lanes_or(active: Mask<S>, a: Words<S>) -> u32 = active.select(a, s.words(0)).as_slice().iter().fold(0, |all, word| all | word);
}
