//! [`Lanes`] for AVX2 and AVX-512.

#![expect(unsafe_code, reason = "the intrinsics of SSE need it outside a kernel")]

mod gather;

use std::arch::x86_64::*;

use fearless_simd::{
    Avx2, Avx512, SimdFrom, SimdInto, SimdSplit as _, f32x8, f32x16, kernel, mask32x16, u16x8, u16x16, u16x32, u32x8,
    u32x16,
};

use self::gather::{gathers, load256, load512, shuffle256, shuffle512};
use crate::gather::{Gather, in_register};
use crate::intrinsic::intrinsic;
use crate::prelude::*;
use crate::{Level, Starts};

#[inline(always)]
pub(crate) fn prefetch(address: *const u32) {
    // SAFETY: SSE is part of x86-64, and a prefetch never faults, whatever its address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// Converts both halves of each lane, with one shuffle for the two.
macro_rules! halves {
    ($token:ident, $floats:ident, $halves:ident, $widen:ident, $narrow:ident) => {
        #[inline(always)]
        fn widen_halves(self, halves: Words<Self>) -> [Floats<Self>; 2] {
            kernel!(
                #[inline(always)]
                fn widen(s: $token, halves: $halves<$token>) -> $floats<$token> {
                    $widen(halves.into()).simd_into(s)
                }
            );
            let (first, second) = halves.bitcast::<Shorts<Self>>().split();
            let (low, high) = first.deinterleave(second);
            [widen(self, low), widen(self, high)]
        }

        #[inline(always)]
        fn narrow_halves(self, low: Floats<Self>, high: Floats<Self>) -> Words<Self> {
            kernel!(
                #[inline(always)]
                fn narrow(s: $token, floats: $floats<$token>) -> $halves<$token> {
                    $narrow::<_MM_FROUND_TO_NEAREST_INT>(floats.into()).simd_into(s)
                }
            );
            let (first, second) = narrow(self, low).interleave(narrow(self, high));
            first.combine(second).bitcast()
        }
    };
}

impl Lanes for Avx512 {
    const LANES: usize = 16;

    #[inline(always)]
    fn to_level(self) -> Level {
        Level::Avx512(self)
    }

    gathers!(f32x16, load512, shuffle512);

    intrinsic!(Avx512: fn permute(s, table: u32x16<Avx512>, index: u32x16<Avx512>) -> u32x16<Avx512> {
        _mm512_permutexvar_epi32(index.into(), table.into())
    });

    intrinsic!(Avx512: fn high_product(s, a: u16x32<Avx512>, b: u16x32<Avx512>) -> u16x32<Avx512> {
        _mm512_mulhi_epu16(a.into(), b.into())
    });

    #[inline(always)]
    fn bytes_of<const IS_REPEATED: bool>(self, [low, high]: [Words<Self>; 2]) -> [Shorts<Self>; 4] {
        kernel!(
            #[inline(always)]
            fn pick(s: Avx512, low: __m512i, high: __m512i, order: __m512i, kept: u64) -> u16x32<Avx512> {
                _mm512_maskz_permutex2var_epi8(kept, low, order, high).simd_into(s)
            }
        );
        let (mut all, kept) =
            ([self.shorts(0); 4], if IS_REPEATED { u64::MAX } else { in_register(0x5555_5555_5555_5555) });
        for (byte, halves) in (0..).zip(&mut all) {
            let order = self.lane_indices() * 0x0808_0808 + (0x0404_0000 + byte * 0x0101_0101);
            *halves = pick(self, low.into(), high.into(), order.into(), kept);
        }
        all
    }

    #[inline(always)]
    fn look_up_halves(self, table: &[u16; 64], index: Shorts<Self>) -> Option<Shorts<Self>> {
        kernel!(
            #[inline(always)]
            fn pick(s: Avx512, low: __m512i, high: __m512i, index: __m512i) -> u16x32<Avx512> {
                _mm512_permutex2var_epi16(low, index, high).simd_into(s)
            }
        );
        let (low, high) = (u16x32::from_slice(self, &table[..32]), u16x32::from_slice(self, &table[32..]));
        Some(pick(self, low.into(), high.into(), index.into()))
    }

    // A step of Newton's method takes half as long as a root and a division. AVX2's estimate differs between makers.
    intrinsic!(Avx512: fn inverse_sqrt(s, x: f32x16<Avx512>) -> f32x16<Avx512> {
        let estimate = _mm512_rsqrt14_ps(x.into());
        let root = _mm512_mul_ps(x.into(), estimate);
        let error = _mm512_fnmadd_ps(root, estimate, _mm512_set1_ps(1.0));
        // For zero and infinity the estimate is exact, and the step is not a number.
        let is_number = _mm512_cmp_ps_mask::<_CMP_ORD_Q>(root, root);
        _mm512_mask3_fmadd_ps(error, _mm512_mul_ps(estimate, _mm512_set1_ps(0.5)), estimate, is_number)
    });

    intrinsic!(Avx512: fn widen_half(s, halves: u32x16<Avx512>) -> f32x16<Avx512> {
        _mm512_cvtph_ps(_mm512_cvtepi32_epi16(halves.into()))
    });

    halves!(Avx512, f32x16, u16x16, _mm512_cvtph_ps, _mm512_cvtps_ph);

    intrinsic!(Avx512: fn narrow_half(s, floats: f32x16<Avx512>) -> u32x16<Avx512> {
        _mm512_cvtepu16_epi32(_mm512_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(floats.into()))
    });

    #[inline(always)]
    fn look_up(self, table: &[u32; 16], index: Words<Self>) -> Words<Self> {
        self.permute(self.load(table), index)
    }

    #[inline(always)]
    fn compress16(self, values: u32x16<Self>, bits: u16) -> u32x16<Self> {
        values.compress(mask32x16::from_bitmask(self, bits.into()))
    }

    #[inline(always)]
    fn expand16(self, packed: &[u32; 16], bits: u16) -> u32x16<Self> {
        self.load(packed).expand(mask32x16::from_bitmask(self, bits.into()))
    }
}

impl Lanes for Avx2 {
    const LANES: usize = 8;

    #[inline(always)]
    fn to_level(self) -> Level {
        Level::Avx2(self)
    }

    gathers!(f32x8, load256, shuffle256);

    intrinsic!(Avx2: fn permute(s, table: u32x8<Avx2>, index: u32x8<Avx2>) -> u32x8<Avx2> {
        _mm256_permutevar8x32_epi32(table.into(), index.into())
    });

    intrinsic!(Avx2: fn high_product(s, a: u16x16<Avx2>, b: u16x16<Avx2>) -> u16x16<Avx2> {
        _mm256_mulhi_epu16(a.into(), b.into())
    });

    intrinsic!(Avx2: fn widen_half(s, halves: u32x8<Avx2>) -> f32x8<Avx2> {
        let low = _mm256_and_si256(halves.into(), _mm256_set1_epi32(0xffff));
        _mm256_cvtph_ps(_mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256::<1>(low)))
    });

    halves!(Avx2, f32x8, u16x8, _mm256_cvtph_ps, _mm256_cvtps_ph);

    intrinsic!(Avx2: fn narrow_half(s, floats: f32x8<Avx2>) -> u32x8<Avx2> {
        _mm256_cvtepu16_epi32(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(floats.into()))
    });

    #[inline(always)]
    fn look_up(self, table: &[u32; 16], index: Words<Self>) -> Words<Self> {
        let (low, high) = (self.permute(self.load(table), index), self.permute(self.load(&table[8..]), index));
        (index & 8).simd_eq(0).select(low, high)
    }

    #[inline(always)]
    fn compress16(self, values: u32x16<Self>, bits: u16) -> u32x16<Self> {
        values.compress(mask32x16::from_bitmask(self, bits.into()))
    }

    #[inline(always)]
    fn expand16(self, packed: &[u32; 16], bits: u16) -> u32x16<Self> {
        u32x16::load_array_ref(self, packed).expand(mask32x16::from_bitmask(self, bits.into()))
    }
}
