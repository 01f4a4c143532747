//! Tile memory: the attachments and tile buffers of one tile.

use std::sync::atomic::{AtomicUsize, Ordering};

use tegula_device::Buffer;
use tegula_kernel::{self as kernel, Resources, Shared, Slot, TileImage};

use super::Attachment;
use crate::storage::atomic;

#[derive(Default)]
pub(crate) struct TileMemory {
    pub(crate) attachments: Vec<Attachment>,
    buffers: Vec<TileBuffer>,
    /// How many of the pass's steps have run in this tile.
    pub(crate) steps_done: usize,
}

/// One tile's part of a tile buffer.
#[derive(Default)]
struct TileBuffer {
    /// With the padding that kernels want.
    words: Vec<u32>,
    /// The address of the first of them.
    first: u32,
    /// Only zeros follow this many words. Most tiles use little of what a buffer has room for.
    written: AtomicUsize,
}

/// A shader's resources, and which of them it finds in tile memory.
pub(crate) struct Bound<'a> {
    pub(crate) resources: Resources<'a>,
    pub(crate) tile_buffers: Vec<BufferSlot>,
    /// The bindings that a tile shader reads attachments through, each with its attachment.
    pub(crate) attachments: Vec<(usize, usize)>,
}

/// A binding that holds a tile buffer.
#[derive(Clone, Copy)]
pub(crate) struct BufferSlot {
    pub(crate) binding: usize,
    /// The buffer's number in the pass.
    pub(crate) buffer: usize,
    pub(crate) is_written: bool,
}

impl TileMemory {
    /// Zeroes this tile's part of each tile buffer.
    pub(crate) fn start_pass(&mut self, tile: u32, buffers: &[&Buffer]) {
        self.steps_done = 0;
        self.buffers.resize_with(self.buffers.len().max(buffers.len()), TileBuffer::default);
        for (part, buffer) in self.buffers.iter_mut().zip(buffers) {
            let words = buffer.bytes_per_tile().unwrap_or(0) / 4;
            part.words[..std::mem::take(part.written.get_mut())].fill(0);
            part.words.resize(words as usize + kernel::Buffer::PADDING, 0);
            part.first = tile * words;
        }
    }

    /// What it takes to keep the tile in main memory.
    pub(crate) fn bytes(&self) -> u64 {
        let filled = self.attachments.iter().filter(|attachment| attachment.solid.is_none());
        let buffers = self.buffers.iter().map(|buffer| 4 * buffer.written.load(Ordering::Relaxed));
        filled.map(|attachment| size_of_val(attachment.blocks())).chain(buffers).sum::<usize>() as u64
    }

    /// Calls `run` with resources whose slots in tile memory point here.
    pub(crate) fn bind(&mut self, bound: &Bound<'_>, run: impl FnOnce(&Resources<'_>)) {
        if bound.tile_buffers.is_empty() && bound.attachments.is_empty() {
            return run(&bound.resources);
        }
        let mut resources = bound.resources.clone();
        for (number, buffer) in self.buffers.iter_mut().enumerate() {
            let mut slots = bound.tile_buffers.iter().filter(|slot| slot.buffer == number).peekable();
            let Some(is_written) = slots.peek().map(|slot| slot.is_written) else { continue };

            let length = buffer.words.len() - kernel::Buffer::PADDING;
            let contents = if is_written {
                Slot::Shared(Shared::exclusive(atomic(&mut buffer.words[..length]), buffer.first, &buffer.written))
            } else {
                Slot::Buffer(kernel::Buffer::new(&buffer.words, buffer.first))
            };
            slots.for_each(|slot| resources.slots[slot.binding] = contents);
        }
        for &(_, attachment) in &bound.attachments {
            self.attachments[attachment].blocks_mut();
        }
        for &(binding, attachment) in &bound.attachments {
            if let (Slot::Texture(_, tile), attachment) = (&mut resources.slots[binding], &self.attachments[attachment])
            {
                *tile = Some(TileImage {
                    words: bytemuck::cast_slice(attachment.blocks()),
                    samples: attachment.samples as u32,
                });
            }
        }
        run(&resources);
    }
}
