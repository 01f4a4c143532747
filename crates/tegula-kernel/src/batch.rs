//! The inputs and outputs of a batch of invocations: a row for each scalar, a column for each invocation.

use std::ops::{Deref, DerefMut};

use tegula_simd::prelude::*;
use tegula_simd::{MOST_LANES, math};

use crate::{Shared, StagedReads, TileTarget, triangle};

/// The most invocations in a batch. Its rows stay in the first-level cache, and it is long enough
/// for prefetches to arrive and for the work that is done once per batch to vanish.
pub const BATCH: usize = 256;

/// One word for each invocation of a batch, and room to read or write a vector from the last.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Row([u32; BATCH + MOST_LANES]);

impl Row {
    /// A row of zeros.
    pub const ZERO: Self = Self([0; BATCH + MOST_LANES]);

    /// The vector that starts at invocation `at`.
    #[inline(always)]
    pub fn load<S: Lanes>(&self, s: S, at: usize) -> Words<S> {
        s.load(&self.0[at % BATCH..])
    }

    /// Like [`Self::load`], for a row of floats.
    #[inline(always)]
    pub fn load_floats<S: Lanes>(&self, s: S, at: usize) -> Floats<S> {
        self.load(s, at).bitcast()
    }

    /// Overwrites the vector that starts at invocation `at`.
    #[inline(always)]
    pub fn store<S: Lanes>(&mut self, s: S, at: usize, words: Words<S>) {
        s.store(&mut self.0[at % BATCH..], words);
    }

    /// Like [`Self::store`], for a row of floats.
    #[inline(always)]
    pub fn store_floats<S: Lanes>(&mut self, s: S, at: usize, floats: Floats<S>) {
        self.store(s, at, floats.to_bits());
    }

    /// The sixteen words from invocation `at` on.
    #[inline(always)]
    pub fn sixteen(&self, at: usize) -> &[u32; 16] {
        self.0[at % BATCH..].first_chunk().unwrap_or(&[0; 16])
    }
}

impl Deref for Row {
    type Target = [u32; BATCH + MOST_LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// The view of an amplified draw that a batch belongs to.
#[derive(Clone, Copy, Default)]
pub struct View {
    /// Its number.
    pub id: u32,
    /// How many the draw has.
    pub count: u32,
    /// The layer that it lands in.
    pub layer: u32,
    /// The viewport that it lands in.
    pub viewport: u32,
}

/// Vertices of one instance.
pub struct VertexIo {
    /// How many there are.
    pub count: usize,
    /// Their instance index.
    pub instance: u32,
    /// Their vertex indices.
    pub indices: Row,
    /// Their view.
    pub view: View,
    /// What they have in common in all views.
    pub shared: [Row; 32],
    /// Whether the whole shader is to fill `shared`, since further views follow.
    pub hands_over: bool,
    /// A bit for each slot of `varyings` that will be read. The others need not be written.
    pub wanted: u64,
    /// Out: their layer and viewport.
    pub route: [Row; 2],
    /// Out: their clip-space positions.
    pub position: [Row; 4],
    /// Out: their varyings, by slot.
    pub varyings: [Row; triangle::VARYING_SLOTS],
}

impl VertexIo {
    /// An empty batch.
    pub fn new() -> Box<Self> {
        Box::new(Self {
            count: 0,
            instance: 0,
            indices: Row::ZERO,
            view: View::default(),
            shared: [Row::ZERO; _],
            hands_over: false,
            wanted: 0,
            route: [Row::ZERO; _],
            position: [Row::ZERO; _],
            varyings: [Row::ZERO; _],
        })
    }
}

/// Pixels of one tile that share a pipeline, its resources and the batch key, from any triangles.
pub struct FragmentIo {
    /// How many there are.
    pub count: usize,
    /// The tile's corner, in pixels.
    pub origin: [f32; 2],
    /// The batch key.
    pub key: u32,
    /// The view.
    pub view: View,
    /// How many colour targets there are. The others' channels need not be written.
    pub targets: usize,
    /// A bit for each sample that the triangle covers in each pixel.
    pub sample_masks: Row,
    /// Each pixel as `column << 12 | y << 6 | x`: its triangle's column in the table, and its place in
    /// the tile. From one pixel to the next the column stays or grows by one, up to the vector's end.
    pub pixels: Row,
    /// The [`triangle`] table.
    pub triangles: [Row; triangle::ROWS],
    /// The channels of each own-pixel read.
    pub own_pixels: [[Row; 4]; 32],
    /// The texture reads between the two stages.
    pub reads: StagedReads,
    /// Out: the channels for each colour target.
    pub colors: [[Row; 4]; 8],
    /// Out: the fragment's own depth.
    pub depth: Row,
    /// Out: a bit for each sample that it keeps.
    pub kept_samples: Row,
}

/// The columns of the triangle table that one vector of pixels reads.
#[derive(Clone, Copy)]
pub struct Window<S: Lanes> {
    first: usize,
    offsets: Words<S>,
}

impl FragmentIo {
    /// An empty batch.
    pub fn new() -> Box<Self> {
        Box::new(Self {
            count: 0,
            origin: [0.0; 2],
            key: 0,
            view: View::default(),
            targets: 0,
            sample_masks: Row::ZERO,
            pixels: Row::ZERO,
            triangles: [Row::ZERO; _],
            own_pixels: [const { [Row::ZERO; 4] }; _],
            reads: StagedReads::new(),
            colors: [const { [Row::ZERO; 4] }; _],
            depth: Row::ZERO,
            kept_samples: Row::ZERO,
        })
    }

    /// The centres of a vector's pixels along an axis, from the tile's corner.
    #[inline(always)]
    pub fn pixel<S: Lanes>(&self, s: S, at: usize, axis: u32) -> Floats<S> {
        math::to_floats(s, (self.pixels.load(s, at) >> (6 * axis)) & 63) + 0.5
    }

    /// A vector's triangles are neighbours in the table, so one load and one permutation stand in for a gather.
    #[inline(always)]
    pub fn window<S: Lanes>(&self, s: S, at: usize) -> Window<S> {
        let pixels = self.pixels.sixteen(at);
        let (first, last) = (pixels[0] as usize >> 12, pixels[S::LANES - 1] as usize >> 12);
        // An aligned load is cheaper, and mostly reaches far enough.
        let first = if first / S::LANES == last / S::LANES { first - first % S::LANES } else { first };
        Window { first, offsets: (s.load(pixels) >> 12) - first as u32 }
    }

    /// A row of the triangle table, for each pixel of a vector.
    #[inline(always)]
    pub fn triangle<S: Lanes>(&self, s: S, window: Window<S>, row: usize) -> Words<S> {
        s.permute(self.triangles[row].load(s, window.first), window.offsets)
    }
}

/// One workgroup.
pub struct ComputeIo<'a> {
    /// Its place in the dispatch.
    pub workgroup_id: [u32; 3],
    /// The size of the dispatch.
    pub workgroups: [u32; 3],
    /// The argument of its indirect command, or zero.
    pub argument: u32,
    /// Its workgroup memory.
    pub memory: Shared<'a>,
    /// The colour targets that it writes, as a tile shader.
    pub targets: Vec<TileTarget<'a>>,
}
