//! From bound handles to the memory that kernels read.
//!
//! A pass locks everything that it touches once, up front. Validation has made sure that what it
//! writes is not also read in another way.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::AtomicU32;
use std::sync::{RwLockReadGuard, RwLockWriteGuard};

use tegula_device::backend::{BoundResources, Program, Resource};
use tegula_device::shader::{BindingKind, BufferAccess};
use tegula_device::{Buffer, Result, Sampler, TextureTable, TextureView};
use tegula_kernel::{self as kernel, Resources, Slot};

use crate::storage::{BufferStorage, Locked, TextureStorage, Words};

/// What a pass or dispatch will touch.
#[derive(Default)]
pub(crate) struct Wanted<'a> {
    /// By id, with whether it is written.
    memory: BTreeMap<u64, (&'a Locked, bool)>,
    tables: HashMap<u64, &'a TextureTable>,
    inline: Vec<&'a [u32]>,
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
                Some(Resource::Buffer(range)) => {
                    let written = matches!(binding.kind, BindingKind::Buffer { access: BufferAccess::ReadWrite, .. });
                    self.add_buffer(&range.buffer, written)?;
                }
                Some(Resource::Bytes(words)) => self.inline.push(words),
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

    pub(crate) fn lock(self) -> Locks<'a> {
        let padded = |words: &[u32]| (words.as_ptr().addr(), [words, &[0; kernel::Buffer::PADDING]].concat());
        let inline = self.inline.into_iter().map(padded).collect();
        let mut locks = Locks { read: Vec::new(), written: Vec::new(), tables: self.tables, inline };
        for (id, (words, written)) in self.memory {
            if written { locks.written.push((id, words.write())) } else { locks.read.push((id, words.read())) }
        }
        locks
    }
}

pub(crate) struct Locks<'a> {
    read: Vec<(u64, RwLockReadGuard<'a, Words>)>,
    written: Vec<(u64, RwLockWriteGuard<'a, Words>)>,
    tables: HashMap<u64, &'a TextureTable>,
    /// Padded copies of inline bytes, by the address of the originals.
    inline: HashMap<usize, Vec<u32>>,
}

impl Locks<'_> {
    pub(crate) fn memory(&mut self) -> Memory<'_> {
        let mut memory = Memory {
            read: self.read.iter().map(|(id, words)| (*id, &words[..])).collect(),
            written: self.written.iter_mut().map(|(id, words)| (*id, words.shared())).collect(),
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

    pub(crate) fn resources<'b>(&'b self, program: &'b Program, bound: &BoundResources) -> Resources<'b> {
        Resources {
            constants: &program.constants,
            slots: bound
                .bindings
                .iter()
                .map(|resource| resource.as_ref().and_then(|resource| self.slot(resource)).unwrap_or(Slot::Unbound))
                .collect(),
            table: bound.table.as_ref().and_then(|table| self.tables.get(&table.id())).map_or(&[], Vec::as_slice),
        }
    }

    fn slot(&self, resource: &Resource) -> Option<Slot<'a>> {
        Some(match resource {
            Resource::Buffer(range) => {
                let (first, count) = (range.offset as usize / 4, range.size as usize / 4);
                match self.written.get(&range.buffer.id()) {
                    Some(words) => Slot::Shared(&words[first..][..count]),
                    None => Slot::Buffer(kernel::Buffer::new(
                        &self.words(range.buffer.id())[first..][..count + kernel::Buffer::PADDING],
                    )),
                }
            }
            Resource::Bytes(words) => Slot::Buffer(kernel::Buffer::new(self.inline.get(&words.as_ptr().addr())?)),
            Resource::Sampler(sampler) => Slot::Sampler(*sampler),
            Resource::Texture(view) => Slot::Texture(Box::new(self.texture(view)?)),
        })
    }

    /// A texture in tile memory has no words here, but shaders may still ask for its size.
    fn texture(&self, view: &TextureView) -> Option<kernel::Texture<'a>> {
        view.texture.native::<TextureStorage>().ok()?.bound(self.words(view.texture.id()), view)
    }
}
