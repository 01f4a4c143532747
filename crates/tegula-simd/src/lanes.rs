//! Operations that `fearless_simd` lacks, in their portable form.

use fearless_simd::{Simd, SimdIntWiden as _, SimdInto, SimdNarrow as _};

use crate::prelude::*;
use crate::{Level, u32x16};

/// A vector of `f32`.
pub type Floats<S> = <S as Simd>::f32s;
/// A vector of `u32`.
pub type Words<S> = <S as Simd>::u32s;
/// A vector of `i32`.
pub type Ints<S> = <S as Simd>::i32s;
/// A vector of `u16`: two for each lane.
pub type Shorts<S> = <S as Simd>::u16s;
/// A vector of `bool`.
pub type Mask<S> = <S as Simd>::mask32s;

/// The lanes of the widest vector.
pub const MOST_LANES: usize = 16;

/// A vector of indices that waits in memory, from where a gather takes them at less cost than from a register.
#[derive(Clone, Copy)]
pub struct Starts {
    lanes: [u32; MOST_LANES],
    /// No lane is greater.
    last: u32,
}

impl Starts {
    /// Zero in every lane.
    pub const ZERO: Self = Self { lanes: [0; _], last: 0 };

    /// `index`, but no more than `last`.
    #[inline(always)]
    pub fn new<S: Lanes>(s: S, index: Words<S>, last: u32) -> Self {
        let mut lanes = [0; _];
        s.store(&mut lanes, index.min(last));
        Self { lanes, last }
    }

    /// The index of each lane.
    #[inline(always)]
    pub fn lanes(&self) -> &[u32; MOST_LANES] {
        &self.lanes
    }

    /// The same, after checking that `count` words can be read from each in all `rows`.
    #[inline(always)]
    pub(crate) fn within(&self, rows: [&[u32]; 2], count: usize) -> &[u32; MOST_LANES] {
        assert!(self.last <= last_start(rows, count), "a gather stays within its slices");
        &self.lanes
    }
}

/// An instruction set with vectors of its own width.
///
/// A gather reads the last elements of its slice where an index is too large, and panics only if the
/// slice is shorter than what one lane reads.
pub trait Lanes: Simd {
    /// Lanes per vector.
    const LANES: usize;

    /// The level that dispatches to this type.
    fn to_level(self) -> Level;

    /// Runs `body` in a function of its own that has this instruction set.
    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        self.vectorize(body)
    }

    /// `value` in every lane.
    #[inline(always)]
    fn floats(self, value: f32) -> Floats<Self> {
        Floats::<Self>::splat(self, value)
    }

    /// `value` in every lane.
    #[inline(always)]
    fn words(self, value: u32) -> Words<Self> {
        Words::<Self>::splat(self, value)
    }

    /// `value` in every lane.
    #[inline(always)]
    fn ints(self, value: i32) -> Ints<Self> {
        Ints::<Self>::splat(self, value)
    }

    /// `value` in both halves of every lane.
    #[inline(always)]
    fn shorts(self, value: u16) -> Shorts<Self> {
        Shorts::<Self>::splat(self, value)
    }

    /// The first words of a slice.
    #[inline(always)]
    fn load(self, words: &[u32]) -> Words<Self> {
        Words::<Self>::from_slice(self, &words[..Self::LANES])
    }

    /// Overwrites the first words of a slice.
    #[inline(always)]
    fn store(self, words: &mut [u32], vector: Words<Self>) {
        vector.store_slice(&mut words[..Self::LANES]);
    }

    /// Three vectors from a slice in which their lanes take turns.
    #[inline(always)]
    fn load_triples(self, words: &[u32]) -> [Words<Self>; 3] {
        let mut parts = [self.load(words), self.load(&words[Self::LANES..]), self.load(&words[2 * Self::LANES..])];
        let [first, second, third] = parts;
        for (part, vector) in (0..).zip(&mut parts) {
            // The words of one part sit in different lanes of the three loads, so they blend into one vector.
            let of_part = |load: usize| {
                (0..Self::LANES).fold(0, |bits, lane| bits | u64::from((load * Self::LANES + lane) % 3 == part) << lane)
            };
            let later = Mask::<Self>::from_bitmask(self, of_part(1)).select(second, third);
            let blended = Mask::<Self>::from_bitmask(self, of_part(0)).select(first, later);
            *vector = self.permute(blended, self.lane_indices() * 3 + part as u32);
        }
        parts
    }

    /// Overwrites the start of a slice with four vectors whose lanes take turns.
    #[inline(always)]
    fn store_interleaved(self, words: &mut [u32], [a, b, c, d]: [Words<Self>; 4]) {
        let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
        let ((first, second), (third, fourth)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
        for (words, vector) in
            words[..4 * Self::LANES].chunks_exact_mut(Self::LANES).zip([first, second, third, fourth])
        {
            self.store(words, vector);
        }
    }

    /// 0, 1, 2...
    #[inline(always)]
    fn lane_indices(self) -> Words<Self> {
        self.load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    /// The first `count` lanes, or all.
    #[inline(always)]
    fn first_lanes(self, count: usize) -> Mask<Self> {
        self.lane_indices().bitcast::<Ints<Self>>().simd_lt(count.min(MOST_LANES) as i32)
    }

    /// `words[index]` in each lane.
    #[inline(always)]
    fn gather(self, words: &[u32], index: Words<Self>) -> Words<Self> {
        let index = index.min(last_start([words], 1));
        Words::<Self>::from_fn(self, |lane| words[index[lane] as usize])
    }

    /// The two words from `index` on, in each lane.
    #[inline(always)]
    fn gather2(self, words: &[u32], index: Words<Self>) -> [Words<Self>; 2] {
        self.gather2_from([words], index)[0]
    }

    /// The four words from `index` on, in each lane.
    #[inline(always)]
    fn gather4(self, words: &[u32], index: Words<Self>) -> [Words<Self>; 4] {
        self.gather4_from([words], index)[0]
    }

    /// [`Self::gather2`] from several slices. The shortest bounds the index for all.
    #[inline(always)]
    fn gather2_from<const ROWS: usize>(self, rows: [&[u32]; ROWS], index: Words<Self>) -> [[Words<Self>; 2]; ROWS] {
        gather_each(self, rows, index)
    }

    /// [`Self::gather4`] from several slices. The shortest bounds the index for all.
    #[inline(always)]
    fn gather4_from<const ROWS: usize>(self, rows: [&[u32]; ROWS], index: Words<Self>) -> [[Words<Self>; 4]; ROWS] {
        gather_each(self, rows, index)
    }

    /// For each row, the two words from each lane's start on, one lane after another. Panics if a start could be too large.
    #[inline(always)]
    fn gather_pairs(self, rows: [&[u32]; 2], starts: &Starts) -> [[Words<Self>; 2]; 2] {
        self.gather_pairs_from(rows, self.load(starts.within(rows, 2)))
    }

    /// The same from starts in a vector, which are clamped.
    #[inline(always)]
    fn gather_pairs_from(self, rows: [&[u32]; 2], index: Words<Self>) -> [[Words<Self>; 2]; 2] {
        let [[a, b], [c, d]] = self.gather2_from(rows, index);
        [a.interleave(b).into(), c.interleave(d).into()]
    }

    /// The first, second, third and fourth byte of each word of two vectors, in a half each. That holds its byte once,
    /// or twice, which takes 255 to 65,535.
    #[inline(always)]
    fn bytes_of<const IS_REPEATED: bool>(self, [first, second]: [Words<Self>; 2]) -> [Shorts<Self>; 4] {
        let (low, high) = first.bitcast::<Shorts<Self>>().deinterleave(second.bitcast::<Shorts<Self>>());
        let mut all = [low & 0xff, low >> 8, high & 0xff, high >> 8];
        for halves in all.iter_mut().filter(|_| IS_REPEATED) {
            *halves |= *halves << 8;
        }
        all
    }

    /// `a * b / 65536`, rounded down.
    #[inline(always)]
    fn high_product(self, a: Shorts<Self>, b: Shorts<Self>) -> Shorts<Self> {
        let (low, high) = a.widening_mul(b);
        (low >> 16).narrow(high >> 16)
    }

    /// The sum of the products of each lane's two halves, as signed numbers.
    #[inline(always)]
    fn dot_halves(self, a: Shorts<Self>, b: Shorts<Self>) -> Ints<Self> {
        a.bitcast::<Self::i16s>().pairwise_dot_product(b.bitcast::<Self::i16s>())
    }

    /// Lane `index % LANES` of `table`, in each lane.
    #[inline(always)]
    fn permute(self, table: Words<Self>, index: Words<Self>) -> Words<Self> {
        Words::<Self>::from_fn(self, |lane| table[index[lane] as usize % Self::LANES])
    }

    /// `table[index % 16]` in each lane.
    #[inline(always)]
    fn look_up(self, table: &[u32; 16], index: Words<Self>) -> Words<Self> {
        Words::<Self>::from_fn(self, |lane| table[index[lane] as usize % 16])
    }

    /// `table[index % 64]` in each half of each lane, at a level where that is one instruction.
    #[inline(always)]
    fn look_up_halves(self, _table: &[u16; 64], _index: Shorts<Self>) -> Option<Shorts<Self>> {
        None
    }

    /// The lanes of `values` whose bit is set, moved to the front. The rest holds anything.
    #[inline(always)]
    fn compress16(self, values: u32x16<Self>, bits: u16) -> u32x16<Self> {
        let (mut packed, mut count) = ([0; 16], 0);
        for lane in 0..16 {
            packed[count % 16] = values[lane];
            count += usize::from(bits >> lane & 1);
        }
        u32x16::load_array(self, packed)
    }

    /// The first words of `packed`, moved to the lanes whose bit is set. The rest holds anything.
    #[inline(always)]
    fn expand16(self, packed: &[u32; 16], bits: u16) -> u32x16<Self> {
        let mut count = 0;
        u32x16::from_fn(self, |lane| {
            let word = packed[count % 16];
            count += usize::from(bits >> lane & 1);
            word
        })
    }

    /// The greater of the two, and `low` where `x` is not a number. The vectors' own `max` promises that only on x86.
    #[inline(always)]
    fn at_least(self, x: Floats<Self>, low: impl SimdInto<Floats<Self>, Self>) -> Floats<Self> {
        x.max(low)
    }

    /// The lesser of the two, and `high` where `x` is not a number.
    #[inline(always)]
    fn at_most(self, x: Floats<Self>, high: impl SimdInto<Floats<Self>, Self>) -> Floats<Self> {
        x.min(high)
    }

    /// One over the square root, within a unit in the last place.
    #[inline(always)]
    fn inverse_sqrt(self, x: Floats<Self>) -> Floats<Self> {
        self.floats(1.0) / x.sqrt()
    }

    /// The half floats in the low 16 bits of each lane.
    #[inline(always)]
    fn widen_half(self, halves: Words<Self>) -> Floats<Self> {
        // Multiplying by 2^112 moves the exponent's bias from 15 to 127, and normalizes subnormals.
        let magnitude = (halves & 0x7fff) << 13;
        let finite = (Floats::<Self>::from_bits(magnitude) * f32::from_bits(0x7780_0000)).to_bits();
        let special = magnitude.simd_ge(0x7c00 << 13);
        Floats::<Self>::from_bits(special.select(magnitude | 0x7f80_0000, finite) | ((halves & 0x8000) << 16))
    }

    /// The half floats in the low and in the high 16 bits of each lane.
    #[inline(always)]
    fn widen_halves(self, halves: Words<Self>) -> [Floats<Self>; 2] {
        [self.widen_half(halves), self.widen_half(halves >> 16)]
    }

    /// The inverse of [`Self::widen_halves`], to the nearest.
    #[inline(always)]
    fn narrow_halves(self, low: Floats<Self>, high: Floats<Self>) -> Words<Self> {
        self.narrow_half(low) | (self.narrow_half(high) << 16)
    }

    /// The nearest half floats, in the low 16 bits of each lane.
    #[inline(always)]
    fn narrow_half(self, floats: Floats<Self>) -> Words<Self> {
        let magnitude = floats.abs();
        let bits = magnitude.to_bits();
        // Adding 0.5 leaves a subnormal half, rounded, in the low bits of the sum.
        let subnormal = (magnitude + 0.5).to_bits() - 0.5_f32.to_bits();
        let normal = (bits - (112 << 23) + 0xfff + ((bits >> 13) & 1)) >> 13;
        let finite = magnitude.simd_lt(f32::from_bits(113 << 23)).select(subnormal, normal.min(0x7c00));
        magnitude.is_nan().select(self.words(0x7e00), finite) | ((floats.to_bits() >> 16) & 0x8000)
    }
}

#[inline(always)]
fn gather_each<S: Lanes, const COUNT: usize, const ROWS: usize>(
    s: S,
    rows: [&[u32]; ROWS],
    index: Words<S>,
) -> [[Words<S>; COUNT]; ROWS] {
    let (mut all, index) = ([[index; COUNT]; ROWS], index.min(last_start(rows, COUNT)));
    for (words, row) in all.iter_mut().zip(rows) {
        for (offset, word) in (0..).zip(words) {
            *word = s.gather(row, index + offset);
        }
    }
    all
}

/// The largest index from which `count` words can be read in each of `rows`.
#[inline(always)]
pub(crate) fn last_start<const ROWS: usize>(rows: [&[u32]; ROWS], count: usize) -> u32 {
    let length = rows.iter().fold(u32::MAX as usize, |length, row| length.min(row.len()));
    assert!(length >= count, "a gather needs something to read");
    (length - count) as u32
}

#[cfg(not(target_arch = "aarch64"))]
impl Lanes for crate::level::Baseline {
    const LANES: usize = 4;

    #[inline(always)]
    fn to_level(self) -> Level {
        Level::Baseline(self)
    }

    /// Nothing else keeps the baseline's code, and its large stack frame, out of the dispatching function.
    #[inline(never)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }
}

/// Asks for the cache line of `words[index]`. An index out of range does nothing.
#[inline(always)]
pub fn prefetch(words: &[u32], index: usize) {
    #[cfg(target_arch = "x86_64")]
    crate::x86::prefetch(words.as_ptr().wrapping_add(index));
    #[cfg(target_arch = "aarch64")]
    crate::neon::prefetch(words.as_ptr().wrapping_add(index));
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    std::hint::black_box(words.get(index).copied());
}

/// The positions of the set bits, from the lowest.
#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
