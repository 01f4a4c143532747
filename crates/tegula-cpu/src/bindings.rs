//! From bound handles to the memory that kernels read.
//!
//! A pass locks everything that it touches once, up front. Validation has made sure that what it
//! writes is not also read in another way.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::AtomicU32;
use std::sync::{RwLockReadGuard, RwLockWriteGuard};

use tegula_device::backend::{BoundResources, Program, Resource};
use tegula_device::{Buffer, Result, Sampler, TextureTable, TextureView};
use tegula_kernel::{self as kernel, Resources, Shared, Slot};

use crate::storage::{Allocation, BufferStorage, Locked, TextureStorage, atomic};

/// A storage texture that shaders may write.
type Stored<'a> = (&'a TextureStorage, &'a TextureView);

/// What a pass or dispatch will touch.
#[derive(Default)]
pub(crate) struct Wanted<'a> {
    /// By id, with whether it is written.
    memory: BTreeMap<u64, (&'a Locked, bool)>,
    tables: HashMap<u64, &'a TextureTable>,
    inline: Vec<&'a [u32]>,
    stored: Vec<Stored<'a>>,
}

impl<'a> Wanted<'a> {
    /// Adds what a pipeline uses, except for the textures that it finds in tile memory.
    pub(crate) fn add(
        &mut self,
        program: &Program,
        resources: &'a BoundResources,
        in_tile: impl Fn(&TextureView) -> bool,
    ) -> Result<()> {
        for (index, binding) in program.bindings() {
            match &resources.bindings[index] {
                Some(Resource::Buffer(range)) if range.buffer.bytes_per_tile().is_none() => {
                    self.add_buffer(&range.buffer, binding.is_written())?
                }
                Some(Resource::Bytes(words)) => self.inline.push(words),
                Some(Resource::Texture(view)) if binding.is_written() => self.add_stored(view)?,
                Some(Resource::Texture(view)) if !in_tile(view) => self.add_texture(view)?,
                _ => {}
            }
        }
        match &resources.table {
            Some(table) if self.tables.insert(table.id(), table).is_none() => {
                table.entries().iter().try_for_each(|(view, _)| self.add_texture(view))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn add_buffer(&mut self, buffer: &'a Buffer, written: bool) -> Result<()> {
        self.memory.insert(buffer.id(), (&buffer.native::<BufferStorage>()?.words, written));
        Ok(())
    }

    fn add_texture(&mut self, view: &'a TextureView) -> Result<()> {
        self.memory.insert(view.texture.id(), (&view.texture.native::<TextureStorage>()?.words, false));
        Ok(())
    }

    fn add_stored(&mut self, view: &'a TextureView) -> Result<()> {
        let storage: &TextureStorage = view.texture.native()?;
        self.memory.insert(view.texture.id(), (&storage.words, true));
        if self.stored.iter().all(|(_, known)| *known != view) {
            self.stored.push((storage, view));
        }
        Ok(())
    }

    pub(crate) fn lock(self) -> Locks<'a> {
        let padded = |words: &[u32]| (words.as_ptr().addr(), [words, &[0; kernel::Buffer::PADDING]].concat());
        let inline = self.inline.into_iter().map(padded).collect();
        let mut locks =
            Locks { read: Vec::new(), written: Vec::new(), tables: self.tables, inline, stored: self.stored };
        for (id, (words, written)) in self.memory {
            if written { locks.written.push((id, words.write())) } else { locks.read.push((id, words.read())) }
        }
        locks
    }
}

pub(crate) struct Locks<'a> {
    read: Vec<(u64, RwLockReadGuard<'a, Allocation>)>,
    written: Vec<(u64, RwLockWriteGuard<'a, Allocation>)>,
    tables: HashMap<u64, &'a TextureTable>,
    /// Padded copies of inline bytes, by the address of the originals.
    inline: HashMap<usize, Vec<u32>>,
    stored: Vec<Stored<'a>>,
}

impl Drop for Locks<'_> {
    /// Makes what shaders wrote to textures ready for sampling.
    fn drop(&mut self) {
        for (id, words) in &mut self.written {
            for (storage, view) in self.stored.iter().filter(|(_, view)| view.texture.id() == *id) {
                (0..view.layers.len() as u32).for_each(|layer| storage.image(view, layer).seal(words));
            }
        }
    }
}

impl Locks<'_> {
    pub(crate) fn memory(&mut self) -> Memory<'_> {
        let mut memory = Memory {
            read: self.read.iter().map(|(id, words)| (*id, &words[..])).collect(),
            written: self.written.iter_mut().map(|(id, words)| (*id, atomic(words))).collect(),
            tables: HashMap::new(),
            inline: &self.inline,
        };
        for (&id, table) in &self.tables {
            let entries = table.entries().iter().filter_map(|(view, sampler)| Some((memory.texture(view)?, *sampler)));
            memory.tables.insert(id, entries.collect());
        }
        memory
    }
}

/// Locked memory by id, for all threads to use.
pub(crate) struct Memory<'a> {
    read: HashMap<u64, &'a [u32]>,
    written: HashMap<u64, &'a [AtomicU32]>,
    tables: HashMap<u64, Vec<(kernel::Texture<'a>, Sampler)>>,
    inline: &'a HashMap<usize, Vec<u32>>,
}

impl<'a> Memory<'a> {
    /// The words of a buffer or texture that is only read.
    pub(crate) fn words(&self, id: u64) -> &'a [u32] {
        self.read.get(&id).copied().unwrap_or_default()
    }

    /// Tile buffers are left unbound: each tile has its own.
    pub(crate) fn resources<'b>(&'b self, program: &'b Program, bound: &BoundResources) -> Resources<'b> {
        let mut textures = Vec::new();
        let slots = bound.bindings.iter().map(|resource| self.slot(resource.as_ref()?, &mut textures));
        Resources {
            constants: &program.constants,
            slots: slots.map(|slot| slot.unwrap_or(Slot::Unbound)).collect(),
            textures: textures.into(),
            table: bound.table.as_ref().and_then(|table| self.tables.get(&table.id())).map_or(&[], Vec::as_slice),
        }
    }

    fn slot(&self, resource: &Resource, textures: &mut Vec<kernel::Texture<'a>>) -> Option<Slot<'a>> {
        Some(match resource {
            Resource::Buffer(range) => {
                let (id, first, count) = (range.buffer.id(), range.offset as usize / 4, range.size as usize / 4);
                match self.written.get(&id) {
                    Some(words) => Slot::Shared(Shared::new(&words[first..][..count])),
                    None => Slot::Buffer(kernel::Buffer::new(
                        &self.read.get(&id)?[first..][..count + kernel::Buffer::PADDING],
                        0,
                    )),
                }
            }
            Resource::Bytes(words) => Slot::Buffer(kernel::Buffer::new(self.inline.get(&words.as_ptr().addr())?, 0)),
            Resource::Sampler(sampler) => Slot::Sampler(*sampler),
            Resource::Texture(view) => {
                textures.push(self.texture(view)?);
                Slot::Texture(textures.len() - 1, None)
            }
        })
    }

    /// A texture in tile memory has no words here, but shaders may still ask for its size.
    fn texture(&self, view: &TextureView) -> Option<kernel::Texture<'a>> {
        let id = view.texture.id();
        let texture = view.texture.native::<TextureStorage>().ok()?.bound(self.words(id), view)?;
        Some(texture.written_to(self.written.get(&id).copied().unwrap_or_default()))
    }
}
