//! Shuffles whose order is known only at run time. They are all `tbl`, which picks bytes from up to four registers.

use std::arch::aarch64::*;

use fearless_simd::{Neon, SimdInto, kernel, u8x16, u16x8, u32x4, u32x16};

use crate::prelude::*;

/// For each set of four bits, the bytes that move the words with a set bit to the front.
static COMPRESSING: [[u32; 4]; 16] = orders(true);
/// For each set of four bits, the bytes that move the first words to where a bit is set.
static EXPANDING: [[u32; 4]; 16] = orders(false);

/// The bytes of word 0, and how far those of each later word lie from the ones before.
const FIRST_WORD: u32 = 0x0302_0100;
const NEXT_WORD: u32 = 0x0404_0404;

const fn orders(compresses: bool) -> [[u32; 4]; 16] {
    let (mut orders, mut entry) = ([[FIRST_WORD; 4]; 16], 0_usize);
    while entry < 64 {
        let (bits, lane) = (entry / 4, entry % 4);
        if bits >> lane & 1 == 1 {
            let rank = (bits % (1 << lane)).count_ones() as usize;
            let (to, from) = if compresses { (rank, lane) } else { (lane, rank) };
            orders[bits][to] += from as u32 * NEXT_WORD;
        }
        entry += 1;
    }
    orders
}

kernel!(
    #[inline(always)]
    fn pick(s: Neon, table: u8x16<Neon>, order: u8x16<Neon>) -> u8x16<Neon> {
        vqtbl1q_u8(table.into(), order.into()).simd_into(s)
    }
);

kernel!(
    #[inline(always)]
    fn pick_from_two(s: Neon, table: uint8x16x2_t, order: u8x16<Neon>) -> u8x16<Neon> {
        vqtbl2q_u8(table, order.into()).simd_into(s)
    }
);

kernel!(
    #[inline(always)]
    fn pick_from_four(s: Neon, table: uint8x16x4_t, order: u8x16<Neon>) -> u8x16<Neon> {
        vqtbl4q_u8(table, order.into()).simd_into(s)
    }
);

/// Word `index` of `table` in each lane. No index is above 3.
#[inline(always)]
pub(super) fn of_four(s: Neon, table: u32x4<Neon>, index: u32x4<Neon>) -> u32x4<Neon> {
    pick(s, table.to_bytes(), (index * NEXT_WORD + FIRST_WORD).to_bytes()).bitcast()
}

/// Word `index` of `table` in each lane. No index is above 15.
#[inline(always)]
pub(super) fn of_sixteen(s: Neon, table: u32x16<Neon>, index: u32x4<Neon>) -> u32x4<Neon> {
    pick_from_four(s, table.to_bytes().into(), (index * NEXT_WORD + FIRST_WORD).to_bytes()).bitcast()
}

/// One byte of each of eight words, in the low byte of a half, or in both of its bytes.
#[inline(always)]
pub(super) fn byte_of_each_word<const IS_REPEATED: bool>(
    s: Neon,
    first: u32x4<Neon>,
    second: u32x4<Neon>,
    byte: u16,
) -> u16x8<Neon> {
    let bytes = u16x8::load_array(s, [0, 4, 8, 12, 16, 20, 24, 28]) + byte;
    // A byte beyond the table reads as zero.
    let order = if IS_REPEATED { bytes * 0x0101 } else { bytes | 0xff00 };
    pick_from_two(s, uint8x16x2_t(first.to_bytes().into(), second.to_bytes().into()), order.to_bytes()).bitcast()
}

/// For each quarter of sixteen bits, the bits themselves and how many of the lower ones are set.
#[inline(always)]
fn quarters(bits: u16) -> [(usize, usize); 4] {
    // The hexadecimal digits of this number count the set bits of 0 to 15. Arm counts bits only in vector registers.
    const COUNTS: u64 = 0x4332_3221_3221_2110;
    let mut before = 0;
    [0, 4, 8, 12].map(|shift| {
        let quarter = usize::from(bits >> shift & 15);
        let counted = (quarter, before);
        before += (COUNTS >> (4 * quarter) & 7) as usize;
        counted
    })
}

/// [`Lanes::compress16`].
#[inline(always)]
pub(super) fn compress(s: Neon, values: u32x16<Neon>, bits: u16) -> u32x16<Neon> {
    let (values, mut packed) = (values.to_array(), [0; 32]);
    for (four, (quarter, before)) in values.as_chunks().0.iter().zip(quarters(bits)) {
        let order = s.load(&COMPRESSING[quarter]).to_bytes();
        s.store(&mut packed[before..], pick(s, u32x4::load_array_ref(s, four).to_bytes(), order).bitcast());
    }
    u32x16::from_slice(s, &packed[..16])
}

/// [`Lanes::expand16`].
#[inline(always)]
pub(super) fn expand(s: Neon, packed: &[u32; 16], bits: u16) -> u32x16<Neon> {
    let mut expanded = [0; 16];
    for (four, (quarter, before)) in expanded.as_chunks_mut::<4>().0.iter_mut().zip(quarters(bits)) {
        let order = s.load(&EXPANDING[quarter]).to_bytes();
        s.store(four, pick(s, s.load(&packed[before.min(12)..]).to_bytes(), order).bitcast());
    }
    u32x16::load_array(s, expanded)
}
