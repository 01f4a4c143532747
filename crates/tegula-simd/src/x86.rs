//! [`Lanes`] for AVX2 and AVX-512.
//!
//! Gathers are ordinary loads and shuffles. Those are as fast as the gather instructions on AMD, faster
//! on Intel chips with the gather mitigation, and they fetch up to four words per lane at once.

#![expect(unsafe_code, reason = "gathers clamp a whole vector of indices once, instead of checking each")]

use std::arch::asm;
use std::arch::x86_64::*;

use fearless_simd::{
    Avx2, Avx512, SimdFrom, SimdInto, SimdSplit as _, f32x8, f32x16, kernel, mask32x16, u16x8, u16x16, u16x32, u32x8,
    u32x16,
};

use crate::lanes::last_start;
use crate::prelude::*;
use crate::{Level, Starts};

#[inline(always)]
pub(crate) fn prefetch(address: *const u32) {
    // SAFETY: SSE is part of x86-64, and a prefetch never faults, whatever its address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// Keeps the compiler from looking through a word.
#[inline(always)]
fn in_register(mut word: u64) -> u64 {
    // SAFETY: it is a comment.
    unsafe { asm!("/* {0} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags)) };
    word
}

/// One start per lane, from each of which `COUNT` words can be read in each of `ROWS` slices.
struct Gather<'a, const COUNT: usize, const ROWS: usize> {
    rows: [&'a [u32]; ROWS],
    starts: [usize; 16],
}

impl<'a> Gather<'a, 2, 2> {
    #[inline(always)]
    fn of_stored(rows: [&'a [u32]; 2], stored: &Starts) -> Self {
        let mut starts = [0; 16];
        for (start, &lane) in starts.iter_mut().zip(stored.within(rows, 2)) {
            *start = lane as usize;
        }
        Self { rows, starts }
    }
}

impl<'a, const COUNT: usize, const ROWS: usize> Gather<'a, COUNT, ROWS> {
    /// Two starts leave their vector in one move. That is twice as fast as storing the vector and loading each start.
    #[inline(always)]
    fn new<S: Lanes>(_: S, rows: [&'a [u32]; ROWS], index: Words<S>) -> Self {
        let (mut starts, pairs) = ([0; 16], index.min(last_start(rows, COUNT)).bitcast::<S::u64s>());
        for (starts, &pair) in starts.as_chunks_mut().0.iter_mut().zip(pairs.as_slice()) {
            let pair = in_register(pair);
            *starts = [pair as u32 as usize, (pair >> 32) as usize];
        }
        Self { rows, starts }
    }

    /// The words of one lane, as floats of their size.
    #[inline(always)]
    fn read<T: Copy>(&self, row: usize, lane: usize) -> T {
        assert!(size_of::<T>() == 4 * COUNT);
        // SAFETY: both constructors hold every start to `COUNT` words before the end of every row, and any bits are floats.
        unsafe { self.rows[row].as_ptr().add(self.starts[lane]).cast::<T>().read_unaligned() }
    }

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
fn load256<const COUNT: usize, const ROWS: usize>(
    s: Avx2,
    gather: &Gather<'_, COUNT, ROWS>,
    row: usize,
    [first, step]: [usize; 2],
) -> __m256 {
    join256(s, gather.block(row, first), gather.block(row, first + step))
}

#[inline(always)]
fn load512<const COUNT: usize, const ROWS: usize>(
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

kernel!(
    #[inline(always)]
    fn shuffle256<const ORDER: i32>(avx2: Avx2, a: __m256, b: __m256) -> f32x8<Avx2> {
        _mm256_shuffle_ps::<ORDER>(a, b).simd_into(avx2)
    }
);

kernel!(
    #[inline(always)]
    fn shuffle512<const ORDER: i32>(avx512: Avx512, a: __m512, b: __m512) -> f32x16<Avx512> {
        _mm512_shuffle_ps::<ORDER>(a, b).simd_into(avx512)
    }
);

/// A method whose body is intrinsics.
macro_rules! intrinsic {
    ($token:ident: fn $name:ident($s:ident $(, $argument:ident: $ty:ty)*) -> $result:ty $body:block) => {
        #[inline(always)]
        fn $name(self $(, $argument: $ty)*) -> $result {
            kernel!(#[inline(always)] fn inner($s: $token $(, $argument: $ty)*) -> $result { ($body).simd_into($s) });
            inner(self $(, $argument)*)
        }
    };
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
