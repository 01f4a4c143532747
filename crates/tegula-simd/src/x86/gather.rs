//! Gathers as ordinary loads and shuffles.
//!
//! Those are as fast as the gather instructions on AMD, faster on Intel chips with the gather mitigation, and they fetch
//! up to four words per lane at once.

use std::arch::x86_64::*;

use fearless_simd::{Avx2, Avx512, SimdInto, f32x8, f32x16, kernel};

use crate::gather::Gather;

impl<const COUNT: usize, const ROWS: usize> Gather<'_, COUNT, ROWS> {
    /// The words of as many lanes as fill 128 bits, from `lane` on.
    #[inline(always)]
    fn block(&self, row: usize, lane: usize) -> __m128 {
        // SAFETY: SSE2 is part of x86-64.
        unsafe {
            match COUNT {
                1 => _mm_setr_ps(
                    self.read(row, lane),
                    self.read(row, lane + 1),
                    self.read(row, lane + 2),
                    self.read(row, lane + 3),
                ),
                2 => _mm_castpd_ps(_mm_setr_pd(self.read(row, lane), self.read(row, lane + 1))),
                _ => self.read(row, lane),
            }
        }
    }
}

// The compiler need not inline a kernel, so each is a few instructions at most.
kernel!(
    #[inline(always)]
    fn join256(avx2: Avx2, a: __m128, b: __m128) -> __m256 {
        let _ = avx2;
        _mm256_setr_m128(a, b)
    }
);

kernel!(
    #[inline(always)]
    fn join512(avx512: Avx512, a: __m128, b: __m128, c: __m128, d: __m128) -> __m512 {
        let _ = avx512;
        _mm512_insertf32x8::<1>(_mm512_castps256_ps512(_mm256_setr_m128(a, b)), _mm256_setr_m128(c, d))
    }
);

#[inline(always)]
pub(super) fn load256<const COUNT: usize, const ROWS: usize>(
    s: Avx2,
    gather: &Gather<'_, COUNT, ROWS>,
    row: usize,
    [first, step]: [usize; 2],
) -> __m256 {
    join256(s, gather.block(row, first), gather.block(row, first + step))
}

#[inline(always)]
pub(super) fn load512<const COUNT: usize, const ROWS: usize>(
    s: Avx512,
    gather: &Gather<'_, COUNT, ROWS>,
    row: usize,
    [first, step]: [usize; 2],
) -> __m512 {
    let (a, b) = (gather.block(row, first), gather.block(row, first + step));
    join512(s, a, b, gather.block(row, first + 2 * step), gather.block(row, first + 3 * step))
}

/// The gathers of one level. `$load` fills each 128-bit block of a vector from the lanes that start at a first one, and
/// at each step from there. Mostly a block is loaded for its own four lanes, and transposed in place.
macro_rules! gathers {
    ($floats:ident, $load:ident, $shuffle:ident) => {
        #[inline(always)]
        fn gather(self, words: &[u32], index: Words<Self>) -> Words<Self> {
            $floats::simd_from(self, $load(self, &Gather::<1, 1>::new(self, [words], index), 0, [0, 4])).to_bits()
        }

        #[inline(always)]
        fn gather2_from<const ROWS: usize>(self, rows: [&[u32]; ROWS], index: Words<Self>) -> [[Words<Self>; 2]; ROWS] {
            let (mut all, gather) = ([[index; 2]; ROWS], &Gather::<2, ROWS>::new(self, rows, index));
            for (row, words) in all.iter_mut().enumerate() {
                let (low, high) = ($load(self, gather, row, [0, 4]), $load(self, gather, row, [2, 4]));
                *words = [$shuffle::<0x88>(self, low, high).to_bits(), $shuffle::<0xdd>(self, low, high).to_bits()];
            }
            all
        }

        #[inline(always)]
        fn gather_pairs(self, rows: [&[u32]; 2], starts: &Starts) -> [[Words<Self>; 2]; 2] {
            let (mut all, gather) = ([[self.words(0); 2]; 2], &Gather::of_stored(rows, starts));
            for half in 0..2 {
                for (row, words) in all.iter_mut().enumerate() {
                    words[half] =
                        $floats::simd_from(self, $load(self, gather, row, [half * Self::LANES / 2, 2])).to_bits();
                }
            }
            all
        }

        #[inline(always)]
        fn gather4_from<const ROWS: usize>(self, rows: [&[u32]; ROWS], index: Words<Self>) -> [[Words<Self>; 4]; ROWS] {
            let (mut all, gather) = ([[index; 4]; ROWS], &Gather::<4, ROWS>::new(self, rows, index));
            for (row, words) in all.iter_mut().enumerate() {
                let (a, b) = ($load(self, gather, row, [0, 4]), $load(self, gather, row, [1, 4]));
                let (c, d) = ($load(self, gather, row, [2, 4]), $load(self, gather, row, [3, 4]));
                let (ab_low, ab_high) = ($shuffle::<0x44>(self, a, b).into(), $shuffle::<0xee>(self, a, b).into());
                let (cd_low, cd_high) = ($shuffle::<0x44>(self, c, d).into(), $shuffle::<0xee>(self, c, d).into());
                *words = [
                    $shuffle::<0x88>(self, ab_low, cd_low).to_bits(),
                    $shuffle::<0xdd>(self, ab_low, cd_low).to_bits(),
                    $shuffle::<0x88>(self, ab_high, cd_high).to_bits(),
                    $shuffle::<0xdd>(self, ab_high, cd_high).to_bits(),
                ];
            }
            all
        }
    };
}
pub(super) use gathers;

kernel!(
    #[inline(always)]
    pub(super) fn shuffle256<const ORDER: i32>(avx2: Avx2, a: __m256, b: __m256) -> f32x8<Avx2> {
        _mm256_shuffle_ps::<ORDER>(a, b).simd_into(avx2)
    }
);

kernel!(
    #[inline(always)]
    pub(super) fn shuffle512<const ORDER: i32>(avx512: Avx512, a: __m512, b: __m512) -> f32x16<Avx512> {
        _mm512_shuffle_ps::<ORDER>(a, b).simd_into(avx512)
    }
);
