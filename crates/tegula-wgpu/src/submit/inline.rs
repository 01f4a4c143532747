//! Inline bytes, packed into a few buffers that every submission overwrites.
//!
//! The same commands get the same places frame after frame, so their bind groups stay cached. The queue
//! orders each overwrite after the submission that read the bytes before.

use std::collections::HashMap;
use std::sync::Arc;

use tegula_device::Result;
use wgpu::BufferUsages;

use crate::context::Context;

/// Room for a thousand draws with a few constants each.
const PAGE_BYTES: usize = 256 << 10;

/// Where some inline bytes lie.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) page: usize,
    pub(super) offset: u64,
}

#[derive(Default)]
pub(super) struct InlineBytes {
    pages: Vec<wgpu::Buffer>,
    /// The contents of all pages, one after another.
    staged: Vec<u8>,
    /// Draws that share their bindings share their bytes, which are known by their address.
    placed: HashMap<usize, Place>,
}

impl InlineBytes {
    pub(super) fn clear(&mut self) {
        self.staged.clear();
        self.placed.clear();
    }

    /// `words` must live until the next [`Self::clear`].
    pub(super) fn place(&mut self, context: &Context, words: &Arc<[u32]>) -> Result<Place> {
        let address = Arc::as_ptr(words).addr();
        if let Some(&known) = self.placed.get(&address) {
            return Ok(known);
        }
        let place = self.append(context, words)?;
        self.placed.insert(address, place);
        Ok(place)
    }

    /// Places words that nothing else shares.
    pub(super) fn append(&mut self, context: &Context, words: &[u32]) -> Result<Place> {
        let bytes: &[u8] = bytemuck::cast_slice(words);
        let mut start = self.staged.len().next_multiple_of(context.profile.binding_alignment() as usize);
        if start % PAGE_BYTES + bytes.len() > PAGE_BYTES {
            start = start.next_multiple_of(PAGE_BYTES);
        }
        let place = Place { page: start / PAGE_BYTES, offset: (start % PAGE_BYTES) as u64 };
        if place.page == self.pages.len() {
            let usage = BufferUsages::UNIFORM | BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
            let create = || Ok(context.buffer("inline bytes", PAGE_BYTES as u64, usage));
            self.pages.push(context.guard("inline bytes", create)?);
        }
        self.staged.resize(start, 0);
        self.staged.extend_from_slice(bytes);
        Ok(place)
    }

    pub(super) fn page(&self, page: usize) -> &wgpu::Buffer {
        &self.pages[page]
    }

    pub(super) fn upload(&self, context: &Context) {
        for (page, bytes) in self.pages.iter().zip(self.staged.chunks(PAGE_BYTES)) {
            context.queue.write_buffer(page, 0, bytes);
        }
    }
}
