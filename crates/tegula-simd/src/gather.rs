//! Loads at per-lane addresses, from which each instruction set builds its gathers.

#![expect(unsafe_code, reason = "gathers clamp a whole vector of indices once, instead of checking each")]

use std::arch::asm;

use crate::Starts;
use crate::lanes::last_start;
use crate::prelude::*;

/// Keeps the compiler from looking through a word.
#[inline(always)]
pub(crate) fn in_register(mut word: u64) -> u64 {
    // SAFETY: it is a comment.
    unsafe { asm!("/* {0} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags)) };
    word
}

/// One start per lane, from each of which `COUNT` words can be read in each of `ROWS` slices.
pub(crate) struct Gather<'a, const COUNT: usize, const ROWS: usize> {
    rows: [&'a [u32]; ROWS],
    starts: [usize; 16],
}

impl<'a> Gather<'a, 2, 2> {
    #[inline(always)]
    pub(crate) fn of_stored(rows: [&'a [u32]; 2], stored: &Starts) -> Self {
        let mut starts = [0; 16];
        for (start, &lane) in starts.iter_mut().zip(stored.within(rows, 2)) {
            *start = lane as usize;
        }
        Self { rows, starts }
    }
}

impl<'a, const COUNT: usize, const ROWS: usize> Gather<'a, COUNT, ROWS> {
    /// Two starts leave their vector in one move. On x86 that is twice as fast as storing the vector and loading each start.
    #[inline(always)]
    pub(crate) fn new<S: Lanes>(_: S, rows: [&'a [u32]; ROWS], index: Words<S>) -> Self {
        let (mut starts, pairs) = ([0; 16], index.min(last_start(rows, COUNT)).bitcast::<S::u64s>());
        for (starts, &pair) in starts.as_chunks_mut().0.iter_mut().zip(pairs.as_slice()) {
            let pair = in_register(pair);
            *starts = [pair as u32 as usize, (pair >> 32) as usize];
        }
        Self { rows, starts }
    }

    /// The words of one lane, as numbers of their size.
    #[inline(always)]
    pub(crate) fn read<T: Copy>(&self, row: usize, lane: usize) -> T {
        assert!(size_of::<T>() == 4 * COUNT);
        // SAFETY: both constructors hold every start to `COUNT` words before the end of every row, and any bits are numbers.
        unsafe { self.rows[row].as_ptr().add(self.starts[lane]).cast::<T>().read_unaligned() }
    }
}
