//! [`Lanes`] for AVX2 and AVX-512.
//!
//! Gathers are ordinary loads and shuffles. Those are as fast as the gather instructions on AMD, faster
//! on Intel chips with the gather mitigation, and they fetch up to four words per lane at once.

#![expect(unsafe_code, reason = "gathers clamp a whole vector of indices once, instead of checking each")]

use std::arch::x86_64::*;

use fearless_simd::{Avx2, Avx512, SimdInto, f32x8, f32x16, kernel, mask32x16, u32x8, u32x16};

use crate::Level;
use crate::lanes::last_start;
use crate::prelude::*;

#[inline(always)]
pub(crate) fn prefetch(address: *const u32) {
    // SAFETY: SSE is part of x86-64, and a prefetch never faults, whatever its address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// One start per lane, from each of which `COUNT` words of a slice can be read.
struct Starts<'a, const COUNT: usize> {
    words: &'a [u32],
    starts: &'a [u32; 16],
}

impl<'a, const COUNT: usize> Starts<'a, COUNT> {
    #[inline(always)]
    fn new<S: Lanes>(s: S, words: &'a [u32], index: Words<S>, starts: &'a mut [u32; 16]) -> Self {
        s.store(starts, index.min(last_start(words, COUNT)));
        // Hiding them makes each come from memory, which is cheaper than extracting it from a vector.
        Self { words, starts: std::hint::black_box(starts) }
    }

    #[inline(always)]
    fn read(&self, lane: usize) -> [u32; COUNT] {
        // SAFETY: `new` clamped every start to `words.len() - COUNT`, and nothing can change them since.
        unsafe { self.words.as_ptr().add(self.starts[lane] as usize).cast::<[u32; COUNT]>().read() }
    }

    /// The words of as many lanes as fill 128 bits, from `lane` on.
    #[inline(always)]
    fn block(&self, lane: usize) -> __m128i {
        let mut block = [[0; COUNT]; 4];
        for (index, words) in block[..4 / COUNT].iter_mut().enumerate() {
            *words = self.read(lane + index);
        }
        // SAFETY: `block` is at least 16 initialized bytes, and any bits are a valid `__m128i`.
        unsafe { block.as_ptr().cast::<__m128i>().read_unaligned() }
    }
}

kernel!(
    #[inline(always)]
    fn blocks256<'a, const COUNT: usize>(avx2: Avx2, starts: &Starts<'a, COUNT>, lane: usize) -> __m256 {
        let _ = avx2;
        _mm256_castsi256_ps(_mm256_set_m128i(starts.block(lane + 4), starts.block(lane)))
    }
);

kernel!(
    #[inline(always)]
    fn blocks512<'a, const COUNT: usize>(avx512: Avx512, starts: &Starts<'a, COUNT>, lane: usize) -> __m512 {
        let _ = avx512;
        let all = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(starts.block(lane)), starts.block(lane + 4));
        let all = _mm512_inserti32x4::<2>(all, starts.block(lane + 8));
        _mm512_castsi512_ps(_mm512_inserti32x4::<3>(all, starts.block(lane + 12)))
    }
);

/// The gathers of one level. Each 128-bit block is loaded for its own four lanes and transposed in place.
macro_rules! gathers {
    ($floats:ident, $blocks:ident, $shuffle:ident) => {
        #[inline(always)]
        fn gather(self, words: &[u32], index: Words<Self>) -> Words<Self> {
            let floats: $floats<Self> =
                $blocks(self, &Starts::<1>::new(self, words, index, &mut [0; 16]), 0).simd_into(self);
            floats.to_bits()
        }

        #[inline(always)]
        fn gather2(self, words: &[u32], index: Words<Self>) -> [Words<Self>; 2] {
            let mut room = [0; 16];
            let starts = Starts::<2>::new(self, words, index, &mut room);
            let (low, high) = ($blocks(self, &starts, 0), $blocks(self, &starts, 2));
            [$shuffle::<0x88>(self, low, high).to_bits(), $shuffle::<0xdd>(self, low, high).to_bits()]
        }

        #[inline(always)]
        fn gather4(self, words: &[u32], index: Words<Self>) -> [Words<Self>; 4] {
            let mut room = [0; 16];
            let starts = Starts::<4>::new(self, words, index, &mut room);
            let (a, b) = ($blocks(self, &starts, 0), $blocks(self, &starts, 1));
            let (c, d) = ($blocks(self, &starts, 2), $blocks(self, &starts, 3));
            let (ab_low, ab_high) = ($shuffle::<0x44>(self, a, b).into(), $shuffle::<0xee>(self, a, b).into());
            let (cd_low, cd_high) = ($shuffle::<0x44>(self, c, d).into(), $shuffle::<0xee>(self, c, d).into());
            [
                $shuffle::<0x88>(self, ab_low, cd_low).to_bits(),
                $shuffle::<0xdd>(self, ab_low, cd_low).to_bits(),
                $shuffle::<0x88>(self, ab_high, cd_high).to_bits(),
                $shuffle::<0xdd>(self, ab_high, cd_high).to_bits(),
            ]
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

impl Lanes for Avx512 {
    const LANES: usize = 16;

    #[inline(always)]
    fn to_level(self) -> Level {
        Level::Avx512(self)
    }

    gathers!(f32x16, blocks512, shuffle512);

    intrinsic!(Avx512: fn permute(s, table: u32x16<Avx512>, index: u32x16<Avx512>) -> u32x16<Avx512> {
        _mm512_permutexvar_epi32(index.into(), table.into())
    });

    intrinsic!(Avx512: fn widen_half(s, halves: u32x16<Avx512>) -> f32x16<Avx512> {
        _mm512_cvtph_ps(_mm512_cvtepi32_epi16(halves.into()))
    });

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

    gathers!(f32x8, blocks256, shuffle256);

    intrinsic!(Avx2: fn permute(s, table: u32x8<Avx2>, index: u32x8<Avx2>) -> u32x8<Avx2> {
        _mm256_permutevar8x32_epi32(table.into(), index.into())
    });

    intrinsic!(Avx2: fn widen_half(s, halves: u32x8<Avx2>) -> f32x8<Avx2> {
        let low = _mm256_and_si256(halves.into(), _mm256_set1_epi32(0xffff));
        _mm256_cvtph_ps(_mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256::<1>(low)))
    });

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
