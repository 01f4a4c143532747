//! Buffers, workgroup memory and local arrays. Addresses count 32-bit words.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

use tegula_simd::prelude::*;
use tegula_simd::{prefetch, set_bits};

/// How far ahead a buffer that is read in order is prefetched: about the vertices of the next run of triangles.
const PREFETCH_WORDS: usize = 768;

/// A read-only buffer.
#[derive(Clone, Copy)]
pub struct Buffer<'a> {
    padded: &'a [u32],
    /// The address of the first word: not zero where only one tile's part of a buffer exists.
    first: u32,
}

impl<'a> Buffer<'a> {
    /// Words that follow a buffer's end in memory, so that its last words can be read four at a time.
    pub const PADDING: usize = 4;

    pub(crate) const EMPTY: Self = Self { padded: &[0; Self::PADDING], first: 0 };

    /// `padded` is the words from address `first` on, and [`Self::PADDING`] more.
    pub fn new(padded: &'a [u32], first: u32) -> Self {
        if padded.len() < Self::PADDING { Self::EMPTY } else { Self { padded, first } }
    }

    pub(crate) fn end(self) -> u32 {
        self.first.wrapping_add((self.padded.len() - Self::PADDING) as u32)
    }

    /// The word at `base + offset`.
    #[inline(always)]
    pub fn word(self, base: u32, offset: u32) -> u32 {
        *self.padded.get(base.wrapping_sub(self.first).wrapping_add(offset) as usize).unwrap_or(&0)
    }

    /// Up to four words from `base + offset` on, in each lane.
    #[inline(always)]
    pub fn gather<S: Lanes, const N: usize>(self, s: S, base: Words<S>, offset: u32) -> [Words<S>; N] {
        let (mut words, index) = ([base; N], base + offset.wrapping_sub(self.first));
        // The padding is there for a read that starts at the last word, not for one that starts after it.
        let reach = |width: usize| &self.padded[..(self.padded.len() - Self::PADDING + width - 1).max(width)];
        if let Some(run) = self.run_at::<S, N>(s, index) {
            words.copy_from_slice(&s.load_triples(run));
            return words;
        }
        match N {
            1 => words[0] = s.gather(reach(1), index),
            2 => words.copy_from_slice(&s.gather2(reach(2), index)),
            _ => words.copy_from_slice(&s.gather4(reach(4), index)[..N]),
        }
        words
    }

    /// The words from the first lane's on, if the lanes read consecutive triples. Only packed positions are read in their
    /// order often enough to pay for the test.
    #[inline(always)]
    fn run_at<S: Lanes, const N: usize>(self, s: S, index: Words<S>) -> Option<&'a [u32]> {
        if N != 3 || !index.simd_eq(s.lane_indices() * 3 + index[0]).all_true() {
            return None;
        }
        let run = self.padded.get(index[0] as usize..).filter(|run| run.len() >= 3 * S::LANES + Self::PADDING)?;
        (0..3 * S::LANES).step_by(16).for_each(|word| prefetch(run, word + PREFETCH_WORDS));
        Some(run)
    }
}

/// What an atomic operation does with the old word and its operand.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "the variants are WGSL's atomic functions")]
pub enum Atomic {
    Add,
    Subtract,
    And,
    Or,
    Xor,
    Min,
    Max,
    SignedMin,
    SignedMax,
    Exchange,
    CompareExchange,
}

impl Atomic {
    #[inline(always)]
    fn apply(self, old: u32, operand: u32, expected: u32) -> u32 {
        match self {
            Self::Add => old.wrapping_add(operand),
            Self::Subtract => old.wrapping_sub(operand),
            Self::And => old & operand,
            Self::Or => old | operand,
            Self::Xor => old ^ operand,
            Self::Min => old.min(operand),
            Self::Max => old.max(operand),
            Self::SignedMin => crate::scalar::s_min(old, operand),
            Self::SignedMax => crate::scalar::s_max(old, operand),
            Self::CompareExchange if old != expected => old,
            Self::Exchange | Self::CompareExchange => operand,
        }
    }
}

/// A writable buffer, or workgroup memory. Lanes take their turns in order.
///
/// WGSL promises no order between workgroups, so relaxed accesses are enough.
#[derive(Clone, Copy)]
pub struct Shared<'a> {
    words: &'a [AtomicU32],
    /// The address of the first word.
    first: u32,
    /// Set if only this thread has the words, so that atomic operations need no lock.
    written: Option<&'a AtomicUsize>,
}

impl<'a> Shared<'a> {
    /// A buffer that other threads write too.
    pub fn new(words: &'a [AtomicU32]) -> Self {
        Self { words, first: 0, written: None }
    }

    /// Words that only this thread has, from address `first` on. `written` is raised past every word
    /// that changes, so that no more than those need zeroing afterwards.
    pub fn exclusive(words: &'a [AtomicU32], first: u32, written: &'a AtomicUsize) -> Self {
        Self { words, first, written: Some(written) }
    }

    #[inline(always)]
    fn note_write(&self, address: u32) {
        if let Some(written) = self.written {
            written.store(
                written.load(Ordering::Relaxed).max(address.wrapping_sub(self.first) as usize + 1),
                Ordering::Relaxed,
            );
        }
    }

    pub(crate) fn end(self) -> u32 {
        self.first.wrapping_add(self.words.len() as u32)
    }

    #[inline(always)]
    fn place(&self, address: u32) -> Option<&AtomicU32> {
        self.words.get(address.wrapping_sub(self.first) as usize)
    }

    /// The word at one address.
    #[inline(always)]
    pub fn read_one(&self, address: u32) -> u32 {
        self.place(address).map_or(0, |place| place.load(Ordering::Relaxed))
    }

    /// Overwrites the word at one address.
    #[inline(always)]
    pub fn write_one(&self, address: u32, word: u32) {
        if let Some(place) = self.place(address) {
            place.store(word, Ordering::Relaxed);
            self.note_write(address);
        }
    }

    /// The word at each lane's address.
    #[inline(always)]
    pub fn read<S: Lanes>(&self, s: S, addresses: Words<S>) -> Words<S> {
        let mut words = s.words(0);
        for lane in set_bits(u64::MAX >> (64 - S::LANES)) {
            words[lane] = self.read_one(addresses[lane]);
        }
        words
    }

    /// Overwrites the word at each active lane's address.
    #[inline(always)]
    pub fn write<S: Lanes>(&self, _: S, active: Mask<S>, addresses: Words<S>, words: Words<S>) {
        for lane in set_bits(active.to_bitmask()) {
            self.write_one(addresses[lane], words[lane]);
        }
    }

    /// Takes the addresses, the operands and the expected words, and returns the old words.
    #[inline(always)]
    pub fn atomic<S: Lanes>(&self, s: S, active: Mask<S>, operation: Atomic, arguments: [Words<S>; 3]) -> Words<S> {
        let [addresses, operands, expected] = arguments;
        let mut old = s.words(0);
        for lane in set_bits(active.to_bitmask()) {
            let change = |word| operation.apply(word, operands[lane], expected[lane]);
            match self.place(addresses[lane]) {
                Some(place) if self.written.is_some() => {
                    old[lane] = place.load(Ordering::Relaxed);
                    place.store(change(old[lane]), Ordering::Relaxed);
                    self.note_write(addresses[lane]);
                }
                Some(place) => old[lane] = place.update(Ordering::Relaxed, Ordering::Relaxed, change),
                None => {}
            }
        }
        old
    }
}

/// An array that each invocation has its own copy of. A row holds one word for all lanes of a vector.
pub struct Local<S: Lanes> {
    rows: Vec<Words<S>>,
    words: usize,
    /// Rows from one vector's copy to the next: none if they all take turns with one.
    stride: usize,
}

impl<S: Lanes> Local<S> {
    /// Room for `words` words of `invocations` invocations that run at the same time.
    #[inline(always)]
    pub fn new(s: S, words: usize, invocations: usize) -> Self {
        let (words, vectors) = (words.max(1), invocations.div_ceil(S::LANES));
        Self { rows: vec![s.words(0); words * vectors], words, stride: if vectors > 1 { words } else { 0 } }
    }

    #[inline(always)]
    fn row(&self, at: usize, address: u32) -> usize {
        at / S::LANES * self.stride + (address as usize).min(self.words - 1)
    }

    /// Zeroes the copy of the vector that starts at invocation `at`.
    #[inline(always)]
    pub fn clear(&mut self, s: S, at: usize) {
        let first = self.row(at, 0);
        self.rows[first..][..self.words].fill(s.words(0));
    }

    /// The word at one address, in each lane.
    #[inline(always)]
    pub fn read_row(&self, at: usize, address: u32) -> Words<S> {
        self.rows[self.row(at, address)]
    }

    /// Overwrites the word at one address, in each active lane.
    #[inline(always)]
    pub fn write_row(&mut self, active: Mask<S>, at: usize, address: u32, words: Words<S>) {
        let row = self.row(at, address);
        self.rows[row] = active.select(words, self.rows[row]);
    }

    /// The word at each lane's own address.
    #[inline(always)]
    pub fn read(&self, s: S, at: usize, addresses: Words<S>) -> Words<S> {
        Words::<S>::from_fn(s, |lane| self.rows[self.row(at, addresses[lane])][lane])
    }

    /// Overwrites the word at each active lane's own address.
    #[inline(always)]
    pub fn write(&mut self, active: Mask<S>, at: usize, addresses: Words<S>, words: Words<S>) {
        for lane in set_bits(active.to_bitmask()) {
            let row = self.row(at, addresses[lane]);
            self.rows[row][lane] = words[lane];
        }
    }
}
