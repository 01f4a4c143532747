//! Rows of a texture on their way to the host.

use std::sync::{Arc, Mutex};

use tegula_device::Result;
use tegula_device::backend::PendingRows;

use crate::context::{Context, Ticket, lock};

/// Enough for a few frames in flight.
const MOST_SPARE_BYTES: u64 = 64 << 20;

/// Read-back buffers that have served, kept because the next frames need some like them.
#[derive(Default)]
pub(super) struct Spares(Mutex<Vec<wgpu::Buffer>>);

impl Spares {
    /// One of at least `size` bytes.
    pub(super) fn take(&self, context: &Context, size: u64) -> wgpu::Buffer {
        let mut spares = lock(&self.0);
        let fitting = (0..spares.len()).filter(|&at| spares[at].size() >= size).min_by_key(|&at| spares[at].size());
        fitting.map_or_else(|| context.readback_buffer(size), |at| spares.remove(at))
    }

    /// Those that have waited longest make room for it.
    pub(super) fn give_back(&self, buffer: wgpu::Buffer) {
        let mut spares = lock(&self.0);
        spares.push(buffer);
        while spares.iter().map(wgpu::Buffer::size).sum::<u64>() > MOST_SPARE_BYTES {
            spares.remove(0);
        }
    }
}

pub(crate) struct Reading {
    pub(super) context: Arc<Context>,
    pub(super) spares: Arc<Spares>,
    pub(super) ticket: Ticket,
    /// Buffers of whole rows, each with the bytes that are filled.
    pub(super) pieces: Vec<(wgpu::Buffer, u64)>,
    pub(super) pitch: usize,
    pub(super) row_bytes: usize,
}

impl Reading {
    pub(super) fn finish(self, take_row: &mut dyn FnMut(&[u8])) -> Result<()> {
        let Self { context, spares, ticket, pieces, pitch, row_bytes } = self;
        context.guard("a texture that is read back", || {
            for (buffer, size) in pieces {
                let take = |rows: &[u8]| rows.chunks(pitch).for_each(|row| take_row(&row[..row_bytes]));
                context.read_mapped(&buffer, size, ticket, take)?;
                spares.give_back(buffer);
            }
            Ok(())
        })
    }
}

impl PendingRows for Reading {
    fn wait(self: Box<Self>, take_row: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.finish(take_row)
    }
}
