//! The triangles behind a list of fragments, in segments that can be shaded together.

use std::cell::Cell;
use std::ops::Range;

use tegula_kernel::{BATCH, VertexFn, VertexIo, View};
use tegula_simd::prelude::*;
use tegula_simd::{MOST_LANES, dispatch, u32x16};

use crate::geometry::Tile;
use crate::raster::Fragment;

/// Consecutive triangles with one state, view, instance and batch key.
#[derive(Clone)]
pub(super) struct Segment {
    pub(super) state: usize,
    pub(super) view: View,
    instance: u32,
    /// Where vertices are kept: their chunk, and the thread that has them.
    kept_by: Option<(u32, u16)>,
    pub(super) key: u32,
    pub(super) triangles: Range<usize>,
}

impl Segment {
    /// What the pixels of a batch have in common.
    pub(super) fn group(&self) -> (usize, u32, u32, u32) {
        (self.state, self.key, self.view.id, self.view.viewport)
    }

    /// Gives some of its corners what was kept of them, or else runs `slice` and adds to `runs`.
    fn get_outputs(&self, tile: &Tile<'_>, slice: VertexFn, io: &mut VertexIo, runs: &Cell<u64>) {
        let (level, state) = (tile.prepared.level, &tile.prepared.states[self.state]);
        if let Some((record, (_, binner))) = state.record.zip(self.kept_by) {
            return dispatch!(level, s => tile.binners[usize::from(binner)].kept().read(s, record, io));
        }
        runs.set(runs.get() + io.count as u64);
        slice(level, &state.bound.resources, io);
    }
}

/// The triangles that have fragments, numbered in submission order.
#[derive(Default)]
pub(super) struct Groups {
    pub(super) segments: Vec<Segment>,
    /// Where each triangle's fragments start, and where the last one's end.
    starts: Vec<u32>,
    /// The vertex index, or the address, of each triangle's first, second and third corner.
    corners: [Vec<u32>; 3],
    /// Each triangle's number in its draw and its facing; then room to read a vector.
    pub(super) primitives: Vec<u32>,
    /// The entries that they are in, each with a bit for their lanes.
    packets: Vec<[u32; 2]>,
    by_instance: Vec<Segment>,
    /// Runs of vertex shaders that nobody has counted yet.
    pub(super) deferred_runs: Cell<u64>,
}

impl Groups {
    pub(super) fn find(&mut self, tile: &Tile<'_>, fragments: &[Fragment], io: &mut VertexIo) {
        self.find_starts(fragments);
        for list in self.corners.iter_mut().chain([&mut self.primitives]) {
            list.resize(list.len().max(self.starts.len() + MOST_LANES), 0);
        }
        dispatch!(tile.prepared.level, s => self.collect_triangles(s, tile));
        self.split_by_key(tile, io);
    }

    /// Finds the starts of the triangles, and their packets. No branch depends on a fragment.
    fn find_starts(&mut self, fragments: &[Fragment]) {
        self.starts.resize(fragments.len() + 1, 0);
        self.packets.resize(fragments.len() + 1, [0; 2]);
        let (mut triangles, mut packets, mut previous, mut lanes) = (0, 0, u32::MAX, 0);
        for (index, &Fragment { triangle, .. }) in (0..).zip(fragments) {
            let is_new_packet = triangle / 16 != previous / 16;
            self.starts[triangles] = index;
            (triangles, packets) =
                (triangles + usize::from(triangle != previous), packets + usize::from(is_new_packet));
            lanes = (lanes & u32::from(is_new_packet).wrapping_sub(1)) | 1 << (triangle % 16);
            (self.packets[packets - 1], previous) = ([triangle / 16, lanes], triangle);
        }
        self.starts[triangles] = fragments.len() as u32;
        self.starts.truncate(triangles + 1);
        self.packets.truncate(packets);
    }

    #[inline(always)]
    fn collect_triangles<S: Lanes>(&mut self, s: S, tile: &Tile<'_>) {
        self.by_instance.clear();
        let mut first = 0;
        for &[entry, lanes] in &self.packets {
            let (entry, triangles) = (&tile.entries[entry as usize], first..first + lanes.count_ones() as usize);
            let (packet, chunk, [a, b, c]) = (tile.packet(entry), tile.chunk(entry), &mut self.corners);
            let [a_row, b_row, c_row] = &packet.vertices;
            for (list, row) in [(a, a_row), (b, b_row), (c, c_row), (&mut self.primitives, &packet.primitive)] {
                s.compress16(u32x16::load_array_ref(s, row), lanes as u16).store_slice(&mut list[first..][..16]);
            }
            first = triangles.end;
            let (state, instance, view) = (chunk.state, chunk.instance, tile.view(entry));
            let kept_by = tile.state(entry).record.map(|_| (entry.chunk, entry.binner));
            extend(&mut self.by_instance, Segment { state, view, instance, kept_by, key: 0, triangles });
        }
    }

    /// A key is a flat varying, so it comes from each triangle's first corner.
    fn split_by_key(&mut self, tile: &Tile<'_>, io: &mut VertexIo) {
        self.segments.clear();
        for segment in &self.by_instance {
            let state = &tile.prepared.states[segment.state];
            let Some(slot) = state.code.fragment.and_then(|kernel| kernel.key) else {
                self.segments.push(segment.clone());
                continue;
            };
            io.wanted = 1 << slot;
            let mut first = segment.triangles.start;
            for vertices in self.corners[0][segment.triangles.clone()].chunks(BATCH) {
                (io.count, io.instance, io.view) = (vertices.len(), segment.instance, segment.view);
                io.indices[..vertices.len()].copy_from_slice(vertices);
                segment.get_outputs(tile, state.code.vertex.flat, io, &self.deferred_runs);
                for keys in io.varyings[slot as usize][..vertices.len()].chunk_by(u32::eq) {
                    extend(
                        &mut self.segments,
                        Segment { key: keys[0], triangles: first..first + keys.len(), ..*segment },
                    );
                    first += keys.len();
                }
            }
        }
    }

    pub(super) fn fragments_of(&self, triangles: Range<usize>) -> Range<usize> {
        self.starts[triangles.start] as usize..self.starts[triangles.end] as usize
    }

    /// Gets all outputs for some triangles of a segment: all first corners, all second, all third.
    pub(super) fn shade_corners(&self, tile: &Tile<'_>, segment: &Segment, triangles: Range<usize>, io: &mut VertexIo) {
        (io.count, io.instance, io.view) = (3 * triangles.len(), segment.instance, segment.view);
        for (indices, corners) in io.indices.chunks_exact_mut(triangles.len()).zip(&self.corners) {
            indices.copy_from_slice(&corners[triangles.clone()]);
        }
        segment.get_outputs(tile, tile.prepared.states[segment.state].code.vertex.whole, io, &self.deferred_runs);
    }
}

/// Appends a segment, or lengthens the last one if it continues that.
#[inline(always)]
fn extend(segments: &mut Vec<Segment>, next: Segment) {
    match segments.last_mut() {
        Some(last) if (last.group(), last.instance, last.kept_by) == (next.group(), next.instance, next.kept_by) => {
            last.triangles.end = next.triangles.end
        }
        _ => segments.push(next),
    }
}
