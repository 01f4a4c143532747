//! Cuts a pass's draws into chunks, and groups those into jobs of about equal size.

use std::ops::Range;

use tegula_device::backend::Triangles;

use super::Packet;
use crate::prepare::PreparedPass;

/// A chunk's vertices fit the first-level cache, even if no two triangles share one.
pub(super) const CHUNK_TRIANGLES: u32 = 512;
/// Enough that taking a job costs nothing beside doing it.
const JOB_TRIANGLES: usize = 2048;
/// What a chunk costs beyond its triangles, in triangles.
const CHUNK_OVERHEAD: usize = 32;

/// Consecutive triangles of one instance of one draw.
#[derive(Clone, Copy)]
pub(crate) struct Chunk {
    /// An index into the prepared pass's states.
    pub(crate) state: usize,
    pub(crate) instance: u32,
    pub(super) first_element: u32,
    pub(super) base_vertex: Option<i32>,
    /// The first triangle's number in its draw.
    pub(super) first_primitive: u32,
    pub(super) triangles: u32,
}

impl Chunk {
    /// Some of its triangles.
    pub(super) fn part(&self, triangles: Range<u32>) -> Self {
        Self {
            first_element: self.first_element + 3 * triangles.start,
            first_primitive: self.first_primitive + triangles.start,
            triangles: triangles.end - triangles.start,
            ..*self
        }
    }
}

/// The chunks of a pass. They are made as they are needed, since a draw can have millions of instances.
pub(crate) struct Jobs<'a> {
    upcoming: std::iter::Peekable<Box<dyn Iterator<Item = Chunk> + Send + Sync + 'a>>,
    /// Those of the present wave.
    chunks: Vec<Chunk>,
    is_finished: bool,
    instances: u64,
    triangles: u64,
}

impl<'a> Jobs<'a> {
    /// Each draw comes with the index of its state in the prepared pass.
    pub(crate) fn new(draws: &'a [(usize, Triangles)]) -> Self {
        let upcoming: Box<dyn Iterator<Item = Chunk> + Send + Sync> =
            Box::new(draws.iter().flat_map(|(state, draw)| chunks_of(draw, *state)));
        Self { upcoming: upcoming.peekable(), chunks: Vec::new(), is_finished: false, instances: 0, triangles: 0 }
    }

    pub(crate) fn start_wave(&mut self) {
        self.chunks.clear();
    }

    /// The next jobs, as ranges of [`Self::chunks`]. If all their triangles were kept, they would about fill `budget`.
    pub(crate) fn next_group(&mut self, prepared: &PreparedPass<'_>, budget: usize) -> Vec<Range<usize>> {
        const JOB_BYTES: usize = JOB_TRIANGLES * size_of::<Packet>() / 16;
        let (mut jobs, mut bytes) = (Vec::new(), 0);
        while (jobs.is_empty() || bytes + JOB_BYTES <= budget) && self.upcoming.peek().is_some() {
            let (first, mut cost) = (self.chunks.len(), 0);
            while cost < JOB_TRIANGLES
                && let Some(chunk) = self.upcoming.next()
            {
                let (state, triangles) = (&prepared.states[chunk.state], chunk.triangles as usize);
                cost += (triangles + CHUNK_OVERHEAD) * state.views.len();
                bytes += state
                    .record
                    .map_or(0, |record| (3 * triangles).next_multiple_of(16) * record.bytes(state.views.len()));
                self.instances += u64::from(chunk.first_primitive == 0);
                self.triangles += u64::from(chunk.triangles);
                self.chunks.push(chunk);
            }
            jobs.push(first..self.chunks.len());
            bytes += JOB_BYTES;
        }
        self.is_finished = self.upcoming.peek().is_none();
        jobs
    }

    pub(crate) fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.is_finished
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(self.chunks.as_slice())
    }

    pub(crate) fn instances(&self) -> u64 {
        self.instances
    }

    pub(crate) fn triangles(&self) -> u64 {
        self.triangles
    }
}

fn chunks_of(draw: &Triangles, state: usize) -> impl Iterator<Item = Chunk> {
    let total = draw.elements.len() as u32 / 3;
    draw.instances.clone().flat_map(move |instance| {
        (0..total).step_by(CHUNK_TRIANGLES as usize).map(move |first_primitive| Chunk {
            state,
            instance,
            first_element: draw.elements.start + 3 * first_primitive,
            base_vertex: draw.base_vertex,
            first_primitive,
            triangles: CHUNK_TRIANGLES.min(total - first_primitive),
        })
    })
}
