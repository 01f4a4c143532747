//! The translator's primitives on values that are the same for all lanes. [`vector`](crate::vector) has their twins.

#![expect(missing_docs, reason = "each function is one WGSL operation; `u_` and `s_` mean unsigned and signed")]

macro_rules! operations {
    ($($name:ident($($argument:ident),*): $operand:ty => $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        pub fn $name($($argument: $operand),*) -> $result {
            $body
        }
    )*};
}

operations! {
    add(a, b): f32 => f32 = a + b;
    sub(a, b): f32 => f32 = a - b;
    mul(a, b): f32 => f32 = a * b;
    div(a, b): f32 => f32 = a / b;
    neg(a): f32 => f32 = -a;
    // Not fused: without FMA instructions that would be a slow library call.
    mul_add(a, b, c): f32 => f32 = a * b + c;
    min(a, b): f32 => f32 = if a < b { a } else { b };
    max(a, b): f32 => f32 = if a > b { a } else { b };
    abs(a): f32 => f32 = a.abs();
    floor(a): f32 => f32 = a.floor();
    ceil(a): f32 => f32 = a.ceil();
    round(a): f32 => f32 = a.round_ties_even();
    trunc(a): f32 => f32 = a.trunc();
    sqrt(a): f32 => f32 = a.sqrt();
    inverse_sqrt(a): f32 => f32 = a.sqrt().recip();
    exp2(a): f32 => f32 = a.exp2();
    log2(a): f32 => f32 = a.max(0.0).log2();
    sin(a): f32 => f32 = a.sin();
    cos(a): f32 => f32 = a.cos();
    atan2(y, x): f32 => f32 = y.atan2(x);
    eq(a, b): f32 => bool = a == b;
    lt(a, b): f32 => bool = a < b;
    le(a, b): f32 => bool = a <= b;

    from_u(a): u32 => f32 = a as f32;
    from_s(a): u32 => f32 = a.cast_signed() as f32;
    from_bits(a): u32 => f32 = f32::from_bits(a);
    from_half(a): u32 => f32 = half::f16::from_bits(a as u16).to_f32();
    to_u(a): f32 => u32 = a.min(LARGEST_U32) as u32;
    to_s(a): f32 => u32 = (a.min(LARGEST_I32) as i32).cast_unsigned();
    to_bits(a): f32 => u32 = a.to_bits();
    to_half(a): f32 => u32 = half::f16::from_f32(a).to_bits().into();

    i_add(a, b): u32 => u32 = a.wrapping_add(b);
    i_sub(a, b): u32 => u32 = a.wrapping_sub(b);
    i_mul(a, b): u32 => u32 = a.wrapping_mul(b);
    u_div(a, b): u32 => u32 = a.checked_div(b).unwrap_or(a);
    s_div(a, b): u32 => u32 = a.cast_signed().checked_div(b.cast_signed()).map_or(a, i32::cast_unsigned);
    u_min(a, b): u32 => u32 = a.min(b);
    u_max(a, b): u32 => u32 = a.max(b);
    s_min(a, b): u32 => u32 = if s_lt(a, b) { a } else { b };
    s_max(a, b): u32 => u32 = if s_lt(a, b) { b } else { a };
    i_and(a, b): u32 => u32 = a & b;
    i_or(a, b): u32 => u32 = a | b;
    i_xor(a, b): u32 => u32 = a ^ b;
    shl(a, b): u32 => u32 = a.wrapping_shl(b);
    u_shr(a, b): u32 => u32 = a.wrapping_shr(b);
    s_shr(a, b): u32 => u32 = a.cast_signed().wrapping_shr(b).cast_unsigned();
    count_ones(a): u32 => u32 = a.count_ones();
    leading_zeros(a): u32 => u32 = a.leading_zeros();
    trailing_zeros(a): u32 => u32 = a.trailing_zeros();
    reverse_bits(a): u32 => u32 = a.reverse_bits();
    i_eq(a, b): u32 => bool = a == b;
    u_lt(a, b): u32 => bool = a < b;
    s_lt(a, b): u32 => bool = a.cast_signed() < b.cast_signed();

    and(a, b): bool => bool = a & b;
    or(a, b): bool => bool = a | b;
    xor(a, b): bool => bool = a ^ b;
    not(a): bool => bool = !a;
}

/// WGSL clamps a conversion to the largest integer that is also a float.
pub(crate) const LARGEST_U32: f32 = 4_294_967_040.0;
pub(crate) const LARGEST_I32: f32 = 2_147_483_520.0;

/// A bit for each flag.
pub fn bits<const N: usize>(flags: [bool; N]) -> u64 {
    flags.into_iter().rfold(0, |bits, flag| bits << 1 | u64::from(flag))
}
