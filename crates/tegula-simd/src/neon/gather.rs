//! Gathers, for which NEON has no instruction. Each lane takes one load, whether it reads one, two or four words.

use fearless_simd::{Neon, u32x4, u64x2};

use crate::gather::Gather;
use crate::prelude::*;

/// Each lane's word.
#[inline(always)]
pub(super) fn words(s: Neon, gather: &Gather<'_, 1, 1>) -> u32x4<Neon> {
    u32x4::load_array(s, [gather.read(0, 0), gather.read(0, 1), gather.read(0, 2), gather.read(0, 3)])
}

/// The two words of each lane in a row, one lane after another.
#[inline(always)]
pub(super) fn pairs<const ROWS: usize>(s: Neon, gather: &Gather<'_, 2, ROWS>, row: usize) -> [u32x4<Neon>; 2] {
    [
        u64x2::load_array(s, [gather.read(row, 0), gather.read(row, 1)]).bitcast(),
        u64x2::load_array(s, [gather.read(row, 2), gather.read(row, 3)]).bitcast(),
    ]
}

/// The first, second, third and fourth word of each lane in a row.
#[inline(always)]
pub(super) fn transposed_fours<const ROWS: usize>(
    s: Neon,
    gather: &Gather<'_, 4, ROWS>,
    row: usize,
) -> [u32x4<Neon>; 4] {
    let (a, b) = (u32x4::load_array(s, gather.read(row, 0)), u32x4::load_array(s, gather.read(row, 1)));
    let (c, d) = (u32x4::load_array(s, gather.read(row, 2)), u32x4::load_array(s, gather.read(row, 3)));
    let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, fourth)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
    [first, second, third, fourth]
}
