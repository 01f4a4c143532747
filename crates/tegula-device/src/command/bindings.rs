//! Resources by slot, and the check that they are what a pipeline needs.

use bytemuck::NoUninit;

use super::recorded::{BoundResources, Resource};
use crate::backend::Program;
use crate::shader::{Binding, BindingKind, BufferAccess};
use crate::{BufferRange, Device, Feature, Sampler, Support, TextureTable, TextureView, Usage, Violation};

/// The most that travels with the commands, which copy it. Larger data belongs in a buffer.
const MOST_INLINE_BYTES: u64 = 16 << 10;
/// The largest `var<uniform>` binding that every GPU takes.
const MOST_UNIFORM_BYTES: u64 = 64 << 10;

const OTHER_KIND: &str = "is bound to another kind of resource";

/// Resources by their `@binding` number. A pipeline ignores those that it does not use.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Bindings {
    slots: Vec<(u32, Resource)>,
    table: Option<TextureTable>,
    table_entries: Vec<u32>,
}

impl Bindings {
    /// Nothing bound.
    pub fn new() -> Self {
        Self::default()
    }

    /// Binds a buffer, or a range of one.
    pub fn buffer(self, slot: u32, range: impl Into<BufferRange>) -> Self {
        self.with(slot, Resource::Buffer(range.into()))
    }

    /// Binds a copy of `value`, of at most 16 KiB, as a read-only buffer.
    pub fn bytes(self, slot: u32, value: &impl NoUninit) -> Self {
        self.with(slot, Resource::Bytes(bytemuck::pod_collect_to_vec(bytemuck::bytes_of(value)).into()))
    }

    /// The same for words whose number is known only at run time.
    ///
    /// For the renderer, and no part of the API.
    #[doc(hidden)]
    pub fn words(self, slot: u32, words: &[u32]) -> Self {
        self.with(slot, Resource::Bytes(words.into()))
    }

    /// Binds a texture, or a view of one.
    pub fn texture(self, slot: u32, view: impl Into<TextureView>) -> Self {
        self.with(slot, Resource::Texture(view.into()))
    }

    /// Binds a sampler.
    pub fn sampler(self, slot: u32, sampler: Sampler) -> Self {
        self.with(slot, Resource::Sampler(sampler))
    }

    /// Binds the table that `sample_table` reads.
    pub fn table(self, table: &TextureTable) -> Self {
        Self { table: Some(table.clone()), ..self }
    }

    /// Names the entries of the table that will be sampled. Where [`Feature::TextureTables`] is emulated,
    /// only these can be read; elsewhere this has no effect.
    pub fn table_entries(self, entries: impl IntoIterator<Item = u32>) -> Self {
        Self { table_entries: entries.into_iter().collect(), ..self }
    }

    fn with(mut self, slot: u32, resource: Resource) -> Self {
        self.slots.retain(|(bound, _)| *bound != slot);
        self.slots.push((slot, resource));
        self
    }

    /// Picks and checks what `program` uses.
    pub(crate) fn resolve(&self, device: &Device, program: &Program) -> Result<BoundResources, Violation> {
        let mut bindings = vec![None; program.module.bindings.len()];
        for (index, binding) in program.bindings() {
            let bound = self.slots.iter().find(|(slot, _)| *slot == binding.slot);
            let (_, resource) = bound.ok_or_else(|| fault(binding, "is not bound"))?;
            validate(device, binding, resource, program.reads_own_pixel(index))?;
            bindings[index] = Some(resource.clone());
        }
        let mut resources = BoundResources { bindings, table: None, table_entries: Vec::new() };
        if program.uses.table {
            let table = self.table.as_ref().ok_or(Violation::Unset("texture table"))?;
            table.check_owner(device.id())?;
            if device.capabilities().support(Feature::TextureTables) != Support::Native {
                resources.table_entries = self.named_entries(device, table)?;
            }
            resources.table = Some(table.clone());
        }
        Ok(resources)
    }

    fn named_entries(&self, device: &Device, table: &TextureTable) -> Result<Vec<u32>, Violation> {
        let mut entries = self.table_entries.clone();
        entries.sort_unstable();
        entries.dedup();
        let limit = device.capabilities().limits().table_entries_per_draw;
        Violation::limit("the number of named table entries", entries.len() as u64, limit)?;
        let end = entries.last().map_or(0, |&last| u64::from(last) + 1);
        Violation::range("the list of named table entries", end, table.entries().len() as u64)?;
        Ok(entries)
    }
}

fn fault(binding: &Binding, problem: impl Into<String>) -> Violation {
    Violation::Binding { slot: binding.slot, name: binding.name, problem: problem.into() }
}

fn validate(device: &Device, binding: &Binding, resource: &Resource, own_pixel: bool) -> Result<(), Violation> {
    let at_least = |size: u64, needed: u64| {
        if size < needed { Err(fault(binding, format!("needs {needed} bytes and has {size}"))) } else { Ok(()) }
    };
    match (binding.kind, resource) {
        (BindingKind::Buffer { access, min_size }, Resource::Buffer(BufferRange { buffer, offset, size })) => {
            let limits = device.capabilities().limits();
            let most = if access == BufferAccess::Uniform { MOST_UNIFORM_BYTES } else { limits.binding_size };
            buffer.check_owner(device.id())?;
            Violation::range("a bound range", offset.saturating_add(*size), buffer.size())?;
            Violation::aligned("a bound range's offset", *offset, limits.binding_alignment)?;
            Violation::aligned("a bound range's size", *size, 4)?;
            Violation::limit("a bound range's size", *size, most)?;
            if *size < buffer.size() {
                buffer.refuse_if_tiled("bound in part")?;
            }
            at_least(*size, min_size)
        }
        (BindingKind::Buffer { access: BufferAccess::ReadWrite, .. }, Resource::Bytes(_)) => {
            Err(fault(binding, "is written, so it needs a buffer"))
        }
        (BindingKind::Buffer { min_size, .. }, Resource::Bytes(words)) => {
            let size = size_of_val(&**words) as u64;
            Violation::limit("the size of inline bytes", size, MOST_INLINE_BYTES)?;
            at_least(size, min_size)
        }
        (_, Resource::Texture(view)) => validate_texture(device, binding, view, own_pixel),
        (BindingKind::Sampler { comparison }, Resource::Sampler(sampler))
            if comparison == sampler.compare.is_some() =>
        {
            Ok(())
        }
        _ => Err(fault(binding, OTHER_KIND)),
    }
}

/// A texture that is read at one's `own_pixel` may have layers: the pass says which is one's own.
fn validate_texture(device: &Device, binding: &Binding, view: &TextureView, own_pixel: bool) -> Result<(), Violation> {
    let require = |holds: bool, problem: &str| if holds { Ok(()) } else { Err(fault(binding, problem)) };
    let reads_as = |texel, multisampled| {
        if view.format.texel_kind() != texel {
            Err(fault(binding, format!("cannot read {:?}", view.format)))
        } else if multisampled != (view.samples() > 1) {
            Err(fault(binding, format!("cannot read a texture with {} samples", view.samples())))
        } else if own_pixel {
            view.refuse_if_swizzled("read in one's own pixel or tile")
        } else {
            view.validate_swizzle(device.capabilities())
        }
    };
    view.validate(device.id())?;
    match binding.kind {
        BindingKind::Texture { texel, layered, multisampled } => {
            reads_as(texel, multisampled)?;
            require(layered || own_pixel || view.layers.len() == 1, "takes one layer")
        }
        BindingKind::Cube { texel, layered } => {
            reads_as(texel, false)?;
            require(view.has_cubes(), "takes whole cubes, of six square layers each")?;
            require(layered || view.layers.len() == 6, "takes one cube")?;
            device.capabilities().require(if layered { Feature::CubeArrays } else { Feature::CubeTextures })
        }
        BindingKind::StorageTexture { format, layered, .. } => {
            view.refuse_if_swizzled("a storage texture")?;
            require(view.texture.descriptor().usage == Usage::Storage, "takes a texture of `Usage::Storage`")?;
            if view.format != format {
                return Err(fault(binding, format!("takes {format:?}, not {:?}", view.format)));
            }
            require(view.levels.len() == 1, "takes one level")?;
            require(layered || view.layers.len() == 1, "takes one layer")
        }
        BindingKind::Buffer { .. } | BindingKind::Sampler { .. } => Err(fault(binding, OTHER_KIND)),
    }
}
