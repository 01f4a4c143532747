//! [`Lanes`] for NEON, with only the instructions that every 64-bit Arm processor has.

#![expect(unsafe_code, reason = "a prefetch is assembly, and interleaving loads and stores take pointers")]

mod gather;
mod table;

use std::arch::aarch64::*;
use std::arch::asm;

use fearless_simd::{Neon, SimdInto, f32x4, kernel, u32x4, u32x16};

use crate::gather::Gather;
use crate::intrinsic::intrinsic;
use crate::prelude::*;
use crate::{Level, Starts};

#[inline(always)]
pub(crate) fn prefetch(address: *const u32) {
    // SAFETY: a prefetch never faults, whatever its address, and changes nothing that a program can see.
    unsafe { asm!("prfm pldl1keep, [{0}]", in(reg) address, options(readonly, nostack, preserves_flags)) }
}

impl Lanes for Neon {
    const LANES: usize = 4;

    #[inline(always)]
    fn to_level(self) -> Level {
        Level::Baseline(self)
    }

    /// Nothing else keeps the code, and its large stack frame, out of the dispatching function.
    #[inline(never)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline(always)]
    fn load_triples(self, words: &[u32]) -> [Words<Self>; 3] {
        // SAFETY: `self` proves NEON, and the slice has the twelve words that are read.
        let uint32x4x3_t(a, b, c) = unsafe { vld3q_u32(words[..12].as_ptr()) };
        [a.simd_into(self), b.simd_into(self), c.simd_into(self)]
    }

    #[inline(always)]
    fn store_interleaved(self, words: &mut [u32], [a, b, c, d]: [Words<Self>; 4]) {
        // SAFETY: `self` proves NEON, and the slice has the sixteen words that are written.
        unsafe { vst4q_u32(words[..16].as_mut_ptr(), uint32x4x4_t(a.into(), b.into(), c.into(), d.into())) }
    }

    #[inline(always)]
    fn gather(self, words: &[u32], index: Words<Self>) -> Words<Self> {
        gather::words(self, &Gather::new(self, [words], index))
    }

    #[inline(always)]
    fn gather2_from<const ROWS: usize>(self, rows: [&[u32]; ROWS], index: Words<Self>) -> [[Words<Self>; 2]; ROWS] {
        let (mut all, gather) = ([[index; 2]; ROWS], &Gather::new(self, rows, index));
        for (row, words) in all.iter_mut().enumerate() {
            let [low, high] = gather::pairs(self, gather, row);
            *words = low.deinterleave(high).into();
        }
        all
    }

    #[inline(always)]
    fn gather4_from<const ROWS: usize>(self, rows: [&[u32]; ROWS], index: Words<Self>) -> [[Words<Self>; 4]; ROWS] {
        let (mut all, gather) = ([[index; 4]; ROWS], &Gather::new(self, rows, index));
        for (row, words) in all.iter_mut().enumerate() {
            *words = gather::transposed_fours(self, gather, row);
        }
        all
    }

    #[inline(always)]
    fn gather_pairs(self, rows: [&[u32]; 2], starts: &Starts) -> [[Words<Self>; 2]; 2] {
        let gather = &Gather::of_stored(rows, starts);
        [gather::pairs(self, gather, 0), gather::pairs(self, gather, 1)]
    }

    #[inline(always)]
    fn gather_pairs_from(self, rows: [&[u32]; 2], index: Words<Self>) -> [[Words<Self>; 2]; 2] {
        let gather = &Gather::new(self, rows, index);
        [gather::pairs(self, gather, 0), gather::pairs(self, gather, 1)]
    }

    #[inline(always)]
    fn bytes_of<const IS_REPEATED: bool>(self, [first, second]: [Words<Self>; 2]) -> [Shorts<Self>; 4] {
        let mut all = [self.shorts(0); 4];
        for (byte, halves) in (0..).zip(&mut all) {
            *halves = table::byte_of_each_word::<IS_REPEATED>(self, first, second, byte);
        }
        all
    }

    #[inline(always)]
    fn permute(self, table: Words<Self>, index: Words<Self>) -> Words<Self> {
        table::of_four(self, table, index & 3)
    }

    #[inline(always)]
    fn look_up(self, table: &[u32; 16], index: Words<Self>) -> Words<Self> {
        table::of_sixteen(self, u32x16::load_array_ref(self, table), index & 15)
    }

    #[inline(always)]
    fn compress16(self, values: u32x16<Self>, bits: u16) -> u32x16<Self> {
        table::compress(self, values, bits)
    }

    #[inline(always)]
    fn expand16(self, packed: &[u32; 16], bits: u16) -> u32x16<Self> {
        table::expand(self, packed, bits)
    }

    #[inline(always)]
    fn at_least(self, x: Floats<Self>, low: impl SimdInto<Floats<Self>, Self>) -> Floats<Self> {
        x.max_precise(low)
    }

    #[inline(always)]
    fn at_most(self, x: Floats<Self>, high: impl SimdInto<Floats<Self>, Self>) -> Floats<Self> {
        x.min_precise(high)
    }

    intrinsic!(Neon: fn widen_half(s, halves: u32x4<Neon>) -> f32x4<Neon> {
        vcvt_f32_f16(vreinterpret_f16_u16(vmovn_u32(halves.into())))
    });

    intrinsic!(Neon: fn narrow_half(s, floats: f32x4<Neon>) -> u32x4<Neon> {
        vmovl_u16(vreinterpret_u16_f16(vcvt_f16_f32(floats.into())))
    });

    intrinsic!(Neon: fn narrow_halves(s, low: f32x4<Neon>, high: f32x4<Neon>) -> u32x4<Neon> {
        let [low, high] = [vcvt_f16_f32(low.into()), vcvt_f16_f32(high.into())];
        let [low, high] = [vreinterpret_u16_f16(low), vreinterpret_u16_f16(high)];
        vreinterpretq_u32_u16(vzip1q_u16(vcombine_u16(low, low), vcombine_u16(high, high)))
    });
}
