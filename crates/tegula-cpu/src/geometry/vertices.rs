//! Runs the vertex shader for a chunk's vertices, or only its position slice, and puts its triangles together.

use tegula_kernel::{BATCH, VertexIo, View};
use tegula_simd::MOST_LANES;
use tegula_simd::math::to_words;
use tegula_simd::prelude::*;

use super::bins::Destination;
use super::cull::Triangles;
use super::jobs::CHUNK_TRIANGLES;
use super::{Chunk, Kept};
use crate::prepare::screen::{outside, sides_beyond};
use crate::prepare::{Indices, State};
use crate::tally::Tally;

/// The largest amplification count.
pub(crate) const MOST_VIEWS: usize = 8;

/// A chunk's corners, and room for three whole vectors from its last triangle on.
const ROOM: usize = 3 * (CHUNK_TRIANGLES as usize + MOST_LANES);

/// Entries of the table that finds a chunk's distinct vertices. Two that collide are merely fetched again.
const TABLE_SIZE: usize = 4096;

/// Which vertices of a chunk are fetched, and so where a corner finds its own among them.
#[derive(Clone, Copy)]
enum Fetched {
    /// All from this index to the chunk's highest.
    From(u32),
    /// One for each corner.
    Corners,
    /// Those that the corners name. Finding them pays if the vertices go to several views, or are kept.
    Distinct,
}

pub(super) struct Vertices {
    /// The fetched vertices, with what their views share, and their positions in the present view.
    batches: Vec<Box<VertexIo>>,
    count: usize,
    fetched: Fetched,
    /// The vertex index of each corner.
    corners: Vec<u32>,
    /// The indices of the distinct vertices, and each corner's place among them.
    distinct: Vec<u32>,
    places: Vec<u32>,
    /// By the low bits of an index, the last corner that has them. For those corners, their places.
    last_corners: Box<[u32; TABLE_SIZE]>,
    ranks: Vec<u32>,
    /// For each fetched vertex in the present view: x and y in subpixels, depth, and where it lies.
    projected: Vec<u32>,
    pub(super) kept: Kept,
    /// The first address of what was kept for the present view.
    first_kept: u32,
    pub(super) tally: Tally,
}

impl Vertices {
    pub(super) fn new() -> Self {
        Self {
            batches: vec![VertexIo::new()],
            count: 0,
            fetched: Fetched::Corners,
            corners: vec![0; ROOM],
            distinct: vec![0; ROOM],
            places: vec![0; ROOM],
            last_corners: Box::new([0; _]),
            ranks: vec![0; ROOM],
            projected: vec![0; 4 * ROOM],
            kept: Kept::default(),
            first_kept: 0,
            tally: Tally::default(),
        }
    }

    /// The layer and the viewport that each triangle's first corner chooses, if the shader does.
    #[inline(always)]
    pub(super) fn routes<S: Lanes>(&mut self, s: S, state: &State<'_>, chunk: &Chunk) -> Option<Vec<[u32; 2]>> {
        let route = state.code.vertex.route?;
        self.read_corners(s, &state.indices, chunk);
        let mut routes = Vec::new();
        for corners in self.corners[..3 * chunk.triangles as usize].chunks(3 * BATCH) {
            let io = &mut *self.batches[0];
            (io.count, io.instance, io.view) = (corners.len() / 3, chunk.instance, first_view(state));
            io.indices.iter_mut().zip(corners.iter().step_by(3)).for_each(|(index, &corner)| *index = corner);
            self.tally.vertices_fetched += io.count as u64;
            route(s.to_level(), &state.bound.resources, io);
            routes.extend((0..io.count).map(|triangle| [io.route[0][triangle], io.route[1][triangle]]));
        }
        Some(routes)
    }

    /// Fetches the vertices of a chunk, and runs what all views share. If their outputs are kept, the first view runs too.
    #[inline(always)]
    pub(super) fn fetch<S: Lanes>(&mut self, s: S, state: &State<'_>, chunk: &Chunk) {
        let corner_count = 3 * chunk.triangles as usize;
        let (lowest, highest) = self.read_corners(s, &state.indices, chunk);
        let span = (highest - lowest) as usize + 1;
        // A mesh has about half as many vertices as triangles, so a span of twice as many is mostly waste.
        let is_sparse = chunk.base_vertex.is_some() && span > 2 * chunk.triangles as usize;
        (self.fetched, self.count) = if is_sparse && (state.views.len() > 1 || state.record.is_some()) {
            (Fetched::Distinct, self.find_distinct(s, corner_count))
        } else if span <= corner_count {
            (Fetched::From(lowest), span)
        } else {
            (Fetched::Corners, corner_count)
        };
        self.kept.start_vertices();
        self.batches.resize_with(self.batches.len().max(self.count.div_ceil(BATCH)), VertexIo::new);
        for (first, io) in (0..self.count).step_by(BATCH).zip(&mut self.batches) {
            (io.count, io.instance, io.view) = (BATCH.min(self.count - first), chunk.instance, first_view(state));
            for at in (0..io.count).step_by(S::LANES) {
                let indices = match self.fetched {
                    Fetched::From(lowest) => (s.lane_indices() + lowest + (first + at) as u32).min(highest),
                    Fetched::Corners => s.load(&self.corners[first + at..]),
                    Fetched::Distinct => s.load(&self.distinct[first + at..]),
                };
                io.indices.store(s, at, indices);
            }
            self.tally.vertices_fetched += io.count as u64;
            let shared = match state.record {
                Some(record) => {
                    (io.wanted, io.hands_over) = (record.slots, state.views.len() > 1);
                    self.tally.vertex_view_runs += io.count as u64;
                    Some(state.code.vertex.whole)
                }
                None => state.code.vertex.shared,
            };
            if let Some(shared) = shared {
                self.tally.vertex_shared_runs += io.count as u64;
                shared(s.to_level(), &state.bound.resources, io);
            }
        }
    }

    /// Returns how many there are. Each is named after its last corner, so that no step waits for the one before.
    #[inline(always)]
    fn find_distinct<S: Lanes>(&mut self, s: S, corner_count: usize) -> usize {
        for (corner, &index) in (0..).zip(&self.corners[..corner_count]) {
            self.last_corners[index as usize % TABLE_SIZE] = corner;
        }
        let mut count = 0;
        for at in (0..corner_count).step_by(S::LANES) {
            let (indices, own) = (s.load(&self.corners[at..]), s.lane_indices() + at as u32);
            let last = s.gather(&*self.last_corners, indices & (TABLE_SIZE as u32 - 1));
            let last = s.gather(&self.corners, last).simd_eq(indices).select(last, own);
            let is_last = last.simd_eq(own) & s.first_lanes(corner_count - at);
            s.store(&mut self.places[at..], last);
            s.store(&mut self.distinct[count..], indices.compress(is_last));
            s.store(&mut self.ranks[at..], (s.lane_indices() + count as u32).expand(is_last));
            count += is_last.to_bitmask().count_ones() as usize;
        }
        for places in self.places[..corner_count.next_multiple_of(S::LANES)].chunks_exact_mut(S::LANES) {
            let ranks = s.gather(&self.ranks, s.load(places));
            s.store(places, ranks);
        }
        s.store(&mut self.distinct[count..], s.words(self.corners[0]));
        count
    }

    /// Takes the fetched vertices to one view. Returns false, without projecting them, if all lie beyond one of its sides.
    #[inline(always)]
    pub(super) fn project<S: Lanes>(&mut self, s: S, state: &State<'_>, to: &Destination<'_>) -> bool {
        // Views come in their order, so the batches still hold the first when it comes.
        let of_view = match to.record {
            Some(_) => state.code.vertex.next_view.filter(|_| to.view.id > 0),
            None => Some(state.code.vertex.position),
        };
        let (batches, mut sides) = (&mut self.batches[..self.count.div_ceil(BATCH)], outside::VIEW);
        for io in batches.iter_mut() {
            io.view = to.view;
            if let Some(of_view) = of_view {
                self.tally.vertex_view_runs += io.count as u64;
                of_view(s.to_level(), &state.bound.resources, io);
            }
            let mut at = 0;
            while sides != 0 && at < io.count {
                sides &= sides_beyond(s, position(s, io, at), io.count - at);
                at += S::LANES;
            }
        }
        if sides != 0 {
            return false;
        }
        if let Some(record) = to.record {
            self.first_kept = s.enter(
                #[inline(always)]
                || self.kept.add_view(s, record, batches),
            );
        }
        for (io, projected) in batches.iter().zip(self.projected.chunks_mut(4 * BATCH)) {
            for (at, projected) in (0..io.count).step_by(S::LANES).zip(projected.chunks_exact_mut(4 * S::LANES)) {
                let position = position(s, io, at);
                let ([x, y, depth], place) = (to.screen.project(s, position), to.screen.locate(s, position));
                s.store_interleaved(projected, [to_words(s, x), to_words(s, y), depth.to_bits(), place]);
            }
        }
        true
    }

    /// Returns the lowest and the highest vertex index.
    #[inline(always)]
    fn read_corners<S: Lanes>(&mut self, s: S, indices: &Indices<'_>, chunk: &Chunk) -> (u32, u32) {
        let (first, count) = (chunk.first_element as usize, 3 * chunk.triangles as usize);
        let (corners, padding) = self.corners.split_at_mut(count);
        match (chunk.base_vertex.map(i32::cast_unsigned), indices) {
            (Some(base), Indices::Long(indices)) => {
                corners
                    .iter_mut()
                    .zip(&indices[first..])
                    .for_each(|(corner, &index)| *corner = base.wrapping_add(index));
            }
            (Some(base), Indices::Short(indices)) => {
                corners
                    .iter_mut()
                    .zip(&indices[first..])
                    .for_each(|(corner, &index)| *corner = base.wrapping_add(index.into()));
            }
            (None, _) => corners.iter_mut().enumerate().for_each(|(offset, corner)| *corner = (first + offset) as u32),
        }
        padding[..3 * MOST_LANES].fill(corners[0]);
        let (mut lowest, mut highest) = (s.words(u32::MAX), s.words(0));
        for at in (0..count).step_by(S::LANES) {
            let indices = s.load(&self.corners[at..]);
            (lowest, highest) = (lowest.min(indices), highest.max(indices));
        }
        (lowest.reduce_min(), highest.reduce_max())
    }

    /// The vector of triangles that starts at the chunk's triangle `first`.
    #[inline(always)]
    pub(super) fn triangles<S: Lanes>(&self, s: S, chunk: &Chunk, to: &Destination<'_>, first: usize) -> Triangles<S> {
        let numbers = s.lane_indices() + first as u32;
        let vertices = s.load_triples(&self.corners[3 * first..]);
        let [a, b, c] = match self.fetched {
            Fetched::From(lowest) => [vertices[0] - lowest, vertices[1] - lowest, vertices[2] - lowest],
            Fetched::Corners => [numbers * 3, numbers * 3 + 1, numbers * 3 + 2],
            Fetched::Distinct => s.load_triples(&self.places[3 * first..]),
        };
        let corners = [
            s.gather4(&self.projected, a << 2),
            s.gather4(&self.projected, b << 2),
            s.gather4(&self.projected, c << 2),
        ];
        let vertices = match (to.record, self.first_kept) {
            (Some(record), first) => {
                [record.addresses::<S>(first, a), record.addresses::<S>(first, b), record.addresses::<S>(first, c)]
            }
            (None, _) => vertices,
        };
        Triangles { corners, vertices, primitive: numbers + chunk.first_primitive }
    }

    /// The corners of one of the chunk's triangles, in the clip space of the present view.
    pub(super) fn clip_positions(&self, triangle: usize) -> [[f32; 4]; 3] {
        [0, 1, 2].map(|corner| 3 * triangle + corner).map(|corner| {
            let place = match self.fetched {
                Fetched::From(lowest) => (self.corners[corner] - lowest) as usize,
                Fetched::Corners => corner,
                Fetched::Distinct => self.places[corner] as usize,
            };
            self.batches[place / BATCH].position.each_ref().map(|row| f32::from_bits(row[place % BATCH]))
        })
    }
}

#[inline(always)]
fn position<S: Lanes>(s: S, io: &VertexIo, at: usize) -> [Floats<S>; 4] {
    let [x, y, z, w] = &io.position;
    [x.load_floats(s, at), y.load_floats(s, at), z.load_floats(s, at), w.load_floats(s, at)]
}

/// What is the same for all views is computed as for the first.
fn first_view(state: &State<'_>) -> View {
    View { count: state.views.len() as u32, ..View::default() }
}
