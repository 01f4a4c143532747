//! Fills the spill buffers that `lower::spill` has shaders read, before the wgpu pass that needs them.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use tegula_device::backend::{BoundResources, Resource};
use tegula_device::{Error, Result, Violation};
use wgpu::BufferUsages;

use super::inline::InlineBytes;
use crate::context::Context;
use crate::pipeline::indices_in;
use crate::resource::GpuBuffer;

const LEAST_PAGE_BYTES: u64 = 1 << 20;

/// Where a spill buffer lies.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Region {
    pub(super) page: usize,
    pub(super) bytes: Range<u64>,
}

/// What is spilled. Inline bytes are known by their address.
#[derive(PartialEq, Eq, Hash)]
enum Source {
    Buffer { id: u64, offset: u64, size: u64 },
    Inline(usize),
}

#[derive(Default)]
pub(super) struct Spills {
    pages: Vec<wgpu::Buffer>,
    /// The spill buffers of the next wgpu pass, which its draws share.
    filled: HashMap<Vec<Source>, Region>,
    /// The page and the byte at which those end.
    end: (usize, u64),
}

fn spilled_among(resources: &BoundResources, spilled: u64) -> impl Iterator<Item = &Resource> {
    indices_in(spilled).filter_map(|index| resources.bindings[index].as_ref())
}

fn sources_of(resources: &BoundResources, spilled: u64) -> Vec<Source> {
    let source = |resource: &Resource| match resource {
        Resource::Buffer(range) => {
            Some(Source::Buffer { id: range.buffer.id(), offset: range.offset, size: range.size })
        }
        Resource::Bytes(words) => Some(Source::Inline(Arc::as_ptr(words).addr())),
        Resource::Texture(_) | Resource::Sampler(_) => None,
    };
    spilled_among(resources, spilled).filter_map(source).collect()
}

impl Spills {
    /// Gives up those of the last wgpu pass. The buffers that they copy may have changed since.
    pub(super) fn clear(&mut self) {
        self.filled.clear();
        self.end = (0, 0);
    }

    /// Records the copies that make the spill buffer for these bindings of `resources`.
    pub(super) fn fill(
        &mut self,
        (context, encoder): (&Context, &mut wgpu::CommandEncoder),
        inline: &mut InlineBytes,
        resources: &BoundResources,
        spilled: u64,
    ) -> Result<()> {
        if spilled == 0 {
            return Ok(());
        }
        let sources = sources_of(resources, spilled);
        if self.filled.contains_key(&sources) {
            return Ok(());
        }
        let (mut pieces, mut header, mut size) = (Vec::new(), Vec::new(), 8 * sources.len() as u64);
        for resource in spilled_among(resources, spilled) {
            let (buffer, offset, bytes) = match resource {
                Resource::Buffer(range) => (GpuBuffer::of(&range.buffer)?.clone(), range.offset, range.size),
                Resource::Bytes(words) => {
                    let place = inline.place(context, words)?;
                    (inline.page(place.page).clone(), place.offset, size_of_val(&**words) as u64)
                }
                Resource::Texture(_) | Resource::Sampler(_) => continue,
            };
            header.extend([size, bytes].map(|bytes| (bytes / 4) as u32));
            pieces.push((buffer, offset, bytes));
            size += bytes;
        }
        let region = self.reserve(context, size)?;
        let place = inline.append(context, &header)?;
        let header = (inline.page(place.page).clone(), place.offset, size_of_val(&*header) as u64);
        let mut end = region.bytes.start;
        for (buffer, offset, bytes) in [header].into_iter().chain(pieces) {
            encoder.copy_buffer_to_buffer(&buffer, offset, &self.pages[region.page], end, bytes);
            end += bytes;
        }
        self.filled.insert(sources, region);
        Ok(())
    }

    /// The spill buffer that [`Self::fill`] made for the same arguments.
    pub(super) fn region(&self, resources: &BoundResources, spilled: u64) -> Region {
        self.filled[&sources_of(resources, spilled)].clone()
    }

    pub(super) fn page(&self, page: usize) -> &wgpu::Buffer {
        &self.pages[page]
    }

    fn reserve(&mut self, context: &Context, size: u64) -> Result<Region> {
        let limits = &context.profile.limits;
        let limit = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(16 << 30);
        if size > limit {
            let what = "the size of the storage buffers that share one binding on this adapter";
            let violation = Violation::Limit { what, value: size, limit };
            return Err(Error::Invalid { object: "a draw or dispatch".into(), violation });
        }
        let (mut page, mut start) = (self.end.0, self.end.1.next_multiple_of(context.profile.binding_alignment()));
        while self.pages.get(page).is_some_and(|known| start + size > known.size()) {
            (page, start) = (page + 1, 0);
        }
        if page == self.pages.len() {
            let bytes = size.next_power_of_two().max(LEAST_PAGE_BYTES).min(limit);
            let create =
                || Ok(context.buffer("spilled buffers", bytes, BufferUsages::STORAGE | BufferUsages::COPY_DST));
            self.pages.push(context.guard("spilled buffers", create)?);
        }
        self.end = (page, start + size);
        Ok(Region { page, bytes: start..start + size })
    }
}
