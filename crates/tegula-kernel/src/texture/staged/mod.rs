//! Reads between the two stages of a fragment shader, for a whole batch at once.

mod footprints;
mod reading;

use tegula_simd::prelude::*;
use tegula_simd::set_bits;

use self::footprints::Footprints;
use crate::Row;

/// A site is a place in a shader that reads a texture.
const MOST_SITES: usize = 16;

/// The texture that a staged read goes to.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "`texture` and `sampler` are binding indices")]
pub enum Source {
    /// An entry of the texture table.
    Table(u32),
    /// A bound texture.
    Bound { texture: usize, sampler: usize, layer: u32 },
}

/// The reads of each site, for each invocation of a batch.
pub struct StagedReads {
    requests: [Request; MOST_SITES],
    coordinates: [Coordinates; MOST_SITES],
    footprints: Footprints,
    /// The filtered channels.
    pub results: [[Row; 4]; MOST_SITES],
}

#[derive(Clone, Copy)]
struct Request {
    source: Source,
    /// Which coordinates it is read at.
    coordinates: usize,
    /// A bit for each vector that asked.
    vectors: u64,
}

struct Coordinates {
    /// u, v, and their derivatives along x and along y.
    rows: [Row; 6],
    /// A bit for each vector that they hold.
    vectors: u64,
}

impl Coordinates {
    #[inline(always)]
    fn of<S: Lanes>(&self, s: S, vector: usize) -> ([Floats<S>; 2], [Floats<S>; 4]) {
        let (at, [u, v, ux, vx, uy, vy]) = (vector * S::LANES, &self.rows);
        let gradients = [ux.load_floats(s, at), vx.load_floats(s, at), uy.load_floats(s, at), vy.load_floats(s, at)];
        ([u.load_floats(s, at), v.load_floats(s, at)], gradients)
    }

    #[inline(always)]
    fn equal<S: Lanes>(&self, s: S, other: &Self, vectors: u64) -> bool {
        let mut difference = s.words(0);
        for at in set_bits(vectors).map(|vector| vector * S::LANES) {
            for (ours, theirs) in self.rows.iter().zip(&other.rows) {
                difference |= ours.load(s, at) ^ theirs.load(s, at);
            }
        }
        difference.simd_eq(0).all_true()
    }
}

impl StagedReads {
    pub(crate) fn new() -> Self {
        Self {
            requests: [Request { source: Source::Table(0), coordinates: 0, vectors: 0 }; _],
            coordinates: [const { Coordinates { rows: [Row::ZERO; _], vectors: 0 } }; _],
            footprints: Footprints::NONE,
            results: [const { [Row::ZERO; 4] }; _],
        }
    }

    /// Asks for a site's read in the vector that starts at invocation `at`. `twin` is the first site that is known to
    /// have the same `coordinates`.
    #[inline(always)]
    pub fn request<S: Lanes>(
        &mut self,
        s: S,
        at: usize,
        [site, twin]: [usize; 2],
        source: Source,
        coordinates: [Floats<S>; 6],
    ) {
        let (vector, stored) = (1 << (at / S::LANES % 64), &mut self.coordinates[twin]);
        self.requests[site] = Request { source, coordinates: twin, vectors: self.requests[site].vectors | vector };
        if stored.vectors & vector == 0 {
            stored.vectors |= vector;
            for (row, coordinate) in stored.rows.iter_mut().zip(coordinates) {
                row.store_floats(s, at, coordinate);
            }
        }
    }
}
