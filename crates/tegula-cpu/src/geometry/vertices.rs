//! Runs the position slice for a piece's vertices, and puts its triangles together.

use tegula_kernel::{BATCH, VertexIo, View};
use tegula_simd::math::to_words;
use tegula_simd::prelude::*;
use tegula_simd::{Level, MOST_LANES};

use super::Piece;
use super::bins::Destination;
use super::cull::Triangles;
use super::jobs::PIECE_TRIANGLES;
use crate::render::{State, Tally};

/// The largest amplification count.
pub(crate) const MOST_VIEWS: usize = 8;

/// A piece's corners, and room for three whole vectors from its last triangle on.
const ROOM: usize = 3 * (PIECE_TRIANGLES as usize + MOST_LANES);

/// An index buffer.
pub(crate) enum Indices<'a> {
    Short(&'a [u16]),
    Long(&'a [u32]),
}

pub(super) struct Vertices {
    io: Box<VertexIo>,
    /// The vertex index of each corner.
    corners: Vec<u32>,
    /// For each view and transformed vertex: x and y in subpixels, depth, and where it lies.
    projected: [Vec<u32>; MOST_VIEWS],
    /// The vertex index of the first of those. `None` if each corner has its own, because the piece's
    /// indices are too far apart for transforming all between them to be cheaper.
    first_vertex: Option<u32>,
    pub(super) tally: Tally,
}

impl Vertices {
    pub(super) fn new() -> Self {
        Self {
            io: VertexIo::new(),
            corners: vec![0; ROOM],
            projected: std::array::from_fn(|_| vec![0; 4 * ROOM]),
            first_vertex: None,
            tally: Tally::default(),
        }
    }

    /// The layer and the viewport that each triangle's first corner chooses, if the shader does.
    #[inline(always)]
    pub(super) fn routes<S: Lanes>(&mut self, s: S, state: &State<'_>, piece: &Piece) -> Option<Vec<[u32; 2]>> {
        let route = state.code.vertex.route?;
        self.read_corners(s, &state.indices, piece);
        let mut routes = Vec::new();
        for corners in self.corners[..3 * piece.triangles as usize].chunks(3 * BATCH) {
            let io = &mut *self.io;
            (io.count, io.instance, io.view) = (corners.len() / 3, piece.instance, first_view(state));
            io.indices.iter_mut().zip(corners.iter().step_by(3)).for_each(|(index, &corner)| *index = corner);
            route(s.to_level(), &state.bound.resources, io);
            routes.extend((0..io.count).map(|triangle| [io.route[0][triangle], io.route[1][triangle]]));
        }
        Some(routes)
    }

    /// Fetches each vertex once, and projects it for all `destinations`.
    #[inline(always)]
    pub(super) fn transform<S: Lanes>(
        &mut self,
        s: S,
        state: &State<'_>,
        piece: &Piece,
        destinations: &[Destination<'_>],
    ) {
        let corner_count = 3 * piece.triangles as usize;
        let (lowest, highest) = self.read_corners(s, &state.indices, piece);
        let span = (highest - lowest) as usize + 1;
        self.first_vertex = (span <= corner_count).then_some(lowest);
        let count = span.min(corner_count);
        self.tally.vertex_shared_runs += count as u64;
        self.tally.vertex_view_runs += (count * destinations.len()) as u64;

        self.io.instance = piece.instance;
        for first in (0..count).step_by(BATCH) {
            let io = &mut *self.io;
            io.count = BATCH.min(count - first);
            for at in (0..io.count).step_by(S::LANES) {
                let indices = match self.first_vertex {
                    Some(lowest) => (s.lane_indices() + lowest + (first + at) as u32).min(highest),
                    None => s.load(&self.corners[first + at..]),
                };
                io.indices.store(s, at, indices);
            }
            io.view = first_view(state);
            (state.code.vertex.shared)(s.to_level(), &state.bound.resources, io);
            for &Destination { screen, view, .. } in destinations {
                io.view = view;
                (state.code.vertex.position)(s.to_level(), &state.bound.resources, io);
                let projected = self.projected[view.id as usize][4 * first..].chunks_exact_mut(4 * S::LANES);
                for (at, projected) in (0..io.count).step_by(S::LANES).zip(projected) {
                    let [x, y, z, w] = &io.position;
                    let position =
                        [x.load_floats(s, at), y.load_floats(s, at), z.load_floats(s, at), w.load_floats(s, at)];
                    let [x, y, depth] = screen.project(s, position);
                    s.store_interleaved(
                        projected,
                        [to_words(s, x), to_words(s, y), depth.to_bits(), screen.locate(s, position)],
                    );
                }
            }
        }
    }

    /// Returns the lowest and the highest vertex index.
    #[inline(always)]
    fn read_corners<S: Lanes>(&mut self, s: S, indices: &Indices<'_>, piece: &Piece) -> (u32, u32) {
        let (first, count) = (piece.first_element as usize, 3 * piece.triangles as usize);
        let (corners, padding) = self.corners.split_at_mut(count);
        match (piece.base_vertex.map(i32::cast_unsigned), indices) {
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

    /// The vector of triangles that starts at the piece's triangle `first`.
    #[inline(always)]
    pub(super) fn triangles<S: Lanes>(&self, s: S, piece: &Piece, view: View, first: usize) -> Triangles<S> {
        let numbers = s.lane_indices() + first as u32;
        let vertices = s.load_triples(&self.corners[3 * first..]);
        let mut corners = [[numbers; 4]; 3];
        for (corner, fields) in corners.iter_mut().enumerate() {
            let place = match self.first_vertex {
                Some(lowest) => vertices[corner] - lowest,
                None => numbers * 3 + corner as u32,
            };
            *fields = s.gather4(&self.projected[view.id as usize], place << 2);
        }
        Triangles { corners, vertices, primitive: numbers + piece.first_primitive }
    }

    /// The clip-space positions of three vertices of the present piece. Clipping is rare, so they are not kept.
    pub(super) fn clip_positions(
        &mut self,
        level: Level,
        state: &State<'_>,
        view: View,
        vertices: [u32; 3],
    ) -> [[f32; 4]; 3] {
        (self.io.count, self.io.view) = (3, first_view(state));
        self.io.indices[..3].copy_from_slice(&vertices);
        (state.code.vertex.shared)(level, &state.bound.resources, &mut self.io);
        self.io.view = view;
        (state.code.vertex.position)(level, &state.bound.resources, &mut self.io);
        [0, 1, 2].map(|corner| self.io.position.each_ref().map(|row| f32::from_bits(row[corner])))
    }
}

/// What is the same for all views is computed as for the first.
fn first_view(state: &State<'_>) -> View {
    View { count: state.views.len() as u32, ..View::default() }
}
