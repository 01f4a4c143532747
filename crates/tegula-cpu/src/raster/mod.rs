//! Finds the samples that each triangle of a tile covers and wins.
//!
//! The result is a list of fragments, in submission order. For opaque draws each sample also remembers
//! the last triangle that won it; a fragment is visible where that is still its own. Draws of
//! depth alone, or of depth and ids, need neither, and take a shorter way.

mod blocks;
mod depth;
mod depth_only;
mod edges;
mod hi_z;
mod scan;

use std::ops::Range;

use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch};

pub(crate) use depth::Visibility;

use crate::geometry::Tile;
use crate::pipeline::{Shading, Testing};
use crate::prepare::{Nearer, State, Tests};
use crate::tile::{BLOCKS, Block, TileMemory};

/// The list's length. A run that would need more is shaded in parts, which costs only some overdraw.
const MOST_FRAGMENTS: usize = 1 << 16;

/// The part of one triangle in one block.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fragment {
    /// Sixteen bits for each sample, one per pixel.
    pub(crate) samples: u64,
    /// The triangle's number in the tile.
    pub(crate) triangle: u32,
    pub(crate) block: u8,
}

impl Fragment {
    /// The pixels in which it has one sample.
    #[inline(always)]
    pub(crate) fn sample(&self, sample: usize) -> u16 {
        (self.samples >> (16 * sample)) as u16
    }

    /// The pixels in which it has any sample.
    #[inline(always)]
    pub(crate) fn pixels(&self) -> u16 {
        let halves = self.samples | self.samples >> 32;
        (halves | halves >> 16) as u16
    }
}

/// Fragments that wait to be shaded, and what it takes to test them.
pub(crate) struct Pending<'a> {
    pub(crate) fragments: &'a mut [Fragment],
    pub(crate) visibility: &'a mut Visibility,
}

pub(crate) struct Rasterizer {
    /// Only the first `count` are in the list.
    fragments: Vec<Fragment>,
    count: usize,
    visibility: Visibility,
    visits: Box<scan::Visits>,
    depth_only: depth_only::Scratch,
}

impl Rasterizer {
    pub(crate) fn new() -> Self {
        Self {
            fragments: vec![Fragment::default(); MOST_FRAGMENTS],
            count: 0,
            visibility: Visibility::new(),
            visits: Box::new([0; _]),
            depth_only: Default::default(),
        }
    }

    pub(crate) fn fragments(&self) -> &[Fragment] {
        &self.fragments[..self.count]
    }

    pub(crate) fn pending(&mut self, first: usize) -> Pending<'_> {
        Pending { fragments: &mut self.fragments[first..self.count], visibility: &mut self.visibility }
    }

    pub(crate) fn clear(&mut self) {
        self.count = 0;
    }

    /// Takes entries, which all have this state and one viewport, off the front of `entries` for as long as the list has room.
    pub(crate) fn rasterize(
        &mut self,
        tile: &Tile<'_>,
        state: &State<'_>,
        entries: &mut Range<usize>,
        memory: &mut TileMemory,
    ) {
        let screen = &state.screens[usize::from(tile.entries[entries.start].viewport)];
        if let (Some(nearer), Some(depth)) = (state.depth_only, state.depth) {
            let taken = std::mem::replace(entries, entries.end..entries.end);
            return self.depth_only.draw((tile, screen), taken, nearer, &mut memory.attachments[depth], None);
        }
        let tests = match state.code.testing {
            Testing::Early => state.tests,
            Testing::AfterCoverage(_) if state.code.fragment.is_some_and(|kernel| !kernel.writes_depth) => {
                state.tests.foreseen()
            }
            _ => Tests::NONE,
        };
        let marks = state.shading == Shading::Deferred && matches!(state.code.testing, Testing::Early);
        let target = self.visibility.target(tests, marks, state.depth.map(|depth| &mut memory.attachments[depth]));
        let scanner =
            scan::Scanner { tile, screen, visits: &mut self.visits, fragments: &mut self.fragments[self.count..] };
        let level = tile.prepared.level;
        self.count += match (target.nearer(), state.samples) {
            (Some(Nearer::Greater), 1) => {
                dispatch!(level, s => scanner.scan::<_, 1>(s, target.usual::<true>(), entries))
            }
            (Some(Nearer::Greater), _) => {
                dispatch!(level, s => scanner.scan::<_, 4>(s, target.usual::<true>(), entries))
            }
            (Some(Nearer::Less), 1) => dispatch!(level, s => scanner.scan::<_, 1>(s, target.usual::<false>(), entries)),
            (Some(Nearer::Less), _) => dispatch!(level, s => scanner.scan::<_, 4>(s, target.usual::<false>(), entries)),
            (None, 1) => dispatch!(level, s => scanner.scan::<_, 1>(s, target, entries)),
            (None, _) => dispatch!(level, s => scanner.scan::<_, 4>(s, target, entries)),
        };
    }

    /// Draws `entries` of one state and one viewport, each of which leaves its texel where it is the nearest.
    pub(crate) fn rasterize_instances(
        &mut self,
        tile: &Tile<'_>,
        (entries, texels): (Range<usize>, &[u32]),
        nearer: Nearer,
        memory: &mut TileMemory,
    ) {
        let first = &tile.entries[entries.start];
        let (state, viewport) = (tile.state(first), usize::from(first.viewport));
        let Some(depth) = state.depth else { return };
        let Ok([depth, target]) = memory.attachments.get_disjoint_mut([depth, state.colors[0].0]) else { return };
        let texels = depth_only::Texels { of_entries: texels, target, wins_ties: !state.tests.is_strict() };
        self.depth_only.draw((tile, &state.screens[viewport]), entries, nearer, depth, Some(texels));
    }

    /// Drops the samples that a later triangle of a deferred run won, and the fragments that have none left.
    pub(crate) fn keep_visible(&mut self, level: Level, state: &State<'_>) {
        let (fragments, owners) = (&mut self.fragments[..self.count], self.visibility.owners());
        let has_rivals = fragments.first().map(|first| first.triangle) != fragments.last().map(|last| last.triangle);
        self.count = dispatch!(level, s => match (has_rivals && state.shading == Shading::Deferred, state.samples) {
            (true, 1) => keep_owned::<_, 1>(s, fragments, owners),
            (true, _) => keep_owned::<_, 4>(s, fragments, owners),
            _ => keep_owned::<_, 0>(s, fragments, owners),
        });
    }
}

/// Checks the first `SAMPLES` samples. Returns how many fragments are left.
#[inline(always)]
fn keep_owned<S: Lanes, const SAMPLES: usize>(s: S, fragments: &mut [Fragment], owners: &[Block; 4 * BLOCKS]) -> usize {
    let mut kept = 0;
    for index in 0..fragments.len() {
        let mut fragment = fragments[index];
        for sample in 0..SAMPLES {
            let owned = owners[usize::from(fragment.block) * SAMPLES + sample].load(s).simd_eq(fragment.triangle);
            fragment.samples &= !((owned.to_bitmask() ^ 0xffff) << (16 * sample));
        }
        fragments[kept] = fragment;
        kept += usize::from(fragment.samples != 0);
    }
    kept
}
