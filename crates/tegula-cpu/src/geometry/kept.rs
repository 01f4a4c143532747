//! The outputs of vertices, kept from binning until their triangles are shaded.
//!
//! A vertex has one record of the varyings that its views share. In each view it has another: its position, the address of
//! the shared record, and the varyings that differ. Packets name the address of that one in place of the vertex's index.
//!
//! Records are read four words at a time. So sixteen vertices lie together: the first four words of each, then the next.

use tegula_kernel::{BATCH, VertexIo};
use tegula_simd::prelude::*;
use tegula_simd::set_bits;

/// Words from one group of four in a record to the next.
const GROUP_STRIDE: usize = 4 * 16;

/// What a pipeline keeps of each vertex.
pub(crate) struct Record {
    /// A bit for each varying.
    pub(super) slots: u64,
    shared: Vec<[Field; 4]>,
    of_view: Vec<[Field; 4]>,
}

/// One word of a record.
#[derive(Clone, Copy)]
enum Field {
    Position(usize),
    Varying(usize),
    SharedAddress,
    Padding,
}

impl Record {
    /// Keeps the varyings in `slots`, of which those in `per_view` differ between views.
    pub(crate) fn new(slots: u64, per_view: u64) -> Self {
        let varyings = |slots| set_bits(slots).map(Field::Varying);
        let shared = in_fours(varyings(slots & !per_view));
        let address = (!shared.is_empty()).then_some(Field::SharedAddress);
        let of_view = in_fours((0..4).map(Field::Position).chain(address).chain(varyings(slots & per_view)));
        Self { slots, shared, of_view }
    }

    /// What a vertex with this many views takes.
    pub(super) fn bytes(&self, views: usize) -> usize {
        16 * (self.shared.len() + views * self.of_view.len())
    }

    /// The addresses of the vertices at these `places` among those that were kept for a view from `first` on.
    #[inline(always)]
    pub(super) fn addresses<S: Lanes>(&self, first: u32, places: Words<S>) -> Words<S> {
        address::<S>(first, self.of_view.len(), places)
    }
}

fn in_fours(fields: impl Iterator<Item = Field>) -> Vec<[Field; 4]> {
    let mut fields = Vec::from_iter(fields);
    fields.resize(fields.len().next_multiple_of(4), Field::Padding);
    fields.as_chunks().0.to_vec()
}

#[inline(always)]
fn address<S: Lanes>(first: u32, groups: usize, places: Words<S>) -> Words<S> {
    (places >> 4) * (groups * GROUP_STRIDE) as u32 + ((places & 15) << 2) + first
}

/// The records that one thread made.
#[derive(Default)]
pub(crate) struct Kept {
    /// Only the first `used` hold records; the rest is kept so that it need not be cleared again.
    words: Vec<u32>,
    used: usize,
    /// Where the shared records of the present vertices start, once a view has needed them.
    shared: Option<u32>,
}

impl Kept {
    pub(super) fn reset(&mut self) {
        self.used = 0;
    }

    pub(super) fn bytes(&self) -> usize {
        4 * self.used
    }

    /// Other vertices follow.
    pub(super) fn start_vertices(&mut self) {
        self.shared = None;
    }

    /// Keeps one view of the present vertices, whose `batches` are full but for the last. Returns its first address.
    #[inline(always)]
    pub(super) fn add_view<S: Lanes>(&mut self, s: S, record: &Record, batches: &[Box<VertexIo>]) -> u32 {
        if self.shared.is_none() {
            self.shared = Some(self.append(s, &record.shared, batches, 0));
        }
        self.append(s, &record.of_view, batches, record.shared.len())
    }

    #[inline(always)]
    fn append<S: Lanes>(
        &mut self,
        s: S,
        groups: &[[Field; 4]],
        batches: &[Box<VertexIo>],
        shared_groups: usize,
    ) -> u32 {
        let (first, count) = (self.used, batches.iter().map(|io| io.count).sum::<usize>());
        self.used += count.div_ceil(16) * groups.len() * GROUP_STRIDE;
        self.words.resize(self.words.len().max(self.used), 0);
        for place in (0..count).step_by(S::LANES) {
            let (io, start) =
                (&batches[place / BATCH], first + place / 16 * groups.len() * GROUP_STRIDE + place % 16 * 4);
            let shared = address::<S>(self.shared.unwrap_or(0), shared_groups, s.lane_indices() + place as u32);
            for (number, group) in groups.iter().enumerate() {
                let mut words = [shared; 4];
                for (word, field) in words.iter_mut().zip(group) {
                    match *field {
                        Field::Position(axis) => *word = io.position[axis].load(s, place),
                        Field::Varying(slot) => *word = io.varyings[slot].load(s, place),
                        Field::SharedAddress | Field::Padding => {}
                    }
                }
                s.store_interleaved(&mut self.words[start + number * GROUP_STRIDE..][..4 * S::LANES], words);
            }
        }
        first as u32
    }

    /// Gives a batch, whose indices are addresses, the outputs that its vertex shader would.
    #[inline(always)]
    pub(crate) fn read<S: Lanes>(&self, s: S, record: &Record, io: &mut VertexIo) {
        for at in (0..io.count).step_by(S::LANES) {
            let shared = self.read_groups(s, &record.of_view, io.indices.load(s, at), (io, at));
            self.read_groups(s, &record.shared, shared, (io, at));
        }
    }

    /// Returns the address of the shared record, if that is among them.
    #[inline(always)]
    fn read_groups<S: Lanes>(
        &self,
        s: S,
        groups: &[[Field; 4]],
        addresses: Words<S>,
        (io, at): (&mut VertexIo, usize),
    ) -> Words<S> {
        let mut shared = addresses;
        for (number, group) in groups.iter().enumerate() {
            if group.iter().all(|field| field.is_unwanted(io.wanted)) {
                continue;
            }
            let words = s.gather4(&self.words, addresses + (number * GROUP_STRIDE) as u32);
            for (word, field) in words.into_iter().zip(group) {
                match *field {
                    Field::Position(axis) => io.position[axis].store(s, at, word),
                    Field::Varying(slot) => io.varyings[slot].store(s, at, word),
                    Field::SharedAddress => shared = word,
                    Field::Padding => {}
                }
            }
        }
        shared
    }
}

impl Field {
    #[inline(always)]
    fn is_unwanted(self, wanted: u64) -> bool {
        match self {
            Self::Varying(slot) => wanted >> slot & 1 == 0,
            Self::Padding => true,
            Self::Position(_) | Self::SharedAddress => false,
        }
    }
}
