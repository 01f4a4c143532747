//! The bind groups of a draw or dispatch, cached from one submission to the next.

use std::collections::HashMap;
use std::ops::Range;

use tegula_device::backend::{BoundResources, Resource};
use tegula_device::shader::BindingKind;
use tegula_device::{Buffer, Channel, Error, Filter, Format, Result, Sampler, Violation};
use wgpu::{BindingResource, BindingType};

use super::inline::InlineBytes;
use super::spill::{Region, Spills};
use super::views::View;
use crate::context::Context;
use crate::pipeline::{Bindable, Built, Slot};
use crate::resource::{GpuBuffer, GpuTable, Role, view};

/// A bind group is dropped once this many submissions have gone by without it, or at most twice as many.
const GENERATION_SUBMISSIONS: u32 = 32;
/// Dynamic offsets have 32 bits, so whole multiples of this go into the bind group instead.
const DYNAMIC_SPAN: u64 = 1 << 30;

/// What is set for one draw or dispatch.
#[derive(Clone, PartialEq)]
pub(super) struct Groups {
    pub(super) own: wgpu::BindGroup,
    pub(super) offsets: Vec<u32>,
    pub(super) table: Option<wgpu::BindGroup>,
}

/// What one slot of a bind group holds. Ids are never reused, so a key cannot outlive its meaning.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Bound {
    Buffer { id: u64, bytes: Range<u64> },
    Inline { page: usize, bytes: Range<u64> },
    Spilled { page: usize, bytes: Range<u64> },
    Texture { id: u64, format: Format, levels: Range<u32>, layers: Range<u32>, swizzle: Option<[Channel; 4]> },
    Sampler(Sampler),
    Placeholder,
}

impl Bound {
    /// A binding without layers takes a texture with several only to read it in the layer that is being drawn.
    fn in_layer(mut self, slot: &Slot, layer: u32) -> Self {
        if let (Self::Texture { layers, .. }, BindingKind::Texture { layered: false, .. }) =
            (&mut self, slot.binding.kind)
            && layers.end - layers.start > 1
        {
            *layers = layers.start + layer..layers.start + layer + 1;
        }
        self
    }
}

/// A layout's id, which the view's group lacks, and the contents of its slots.
type Key = (Option<u64>, Vec<Bound>);

#[derive(Default)]
pub(super) struct Binder {
    pub(super) inline: InlineBytes,
    pub(super) spills: Spills,
    young: HashMap<Key, wgpu::BindGroup>,
    old: HashMap<Key, wgpu::BindGroup>,
    submissions: u32,
}

impl Binder {
    pub(super) fn begin_submission(&mut self) {
        self.inline.clear();
        self.submissions = (self.submissions + 1) % GENERATION_SUBMISSIONS;
        if self.submissions == 0 {
            self.old = std::mem::take(&mut self.young);
        }
    }

    /// `layer` is the one of the pass that is being drawn, which own-pixel reads see.
    pub(super) fn groups(
        &mut self,
        context: &Context,
        built: &Built,
        resources: &BoundResources,
        layer: u32,
    ) -> Result<Groups> {
        let mut offsets = Vec::new();
        let slots = built.layout.slots.iter();
        let contents = slots.map(|slot| {
            if built.spilled >> slot.index & 1 == 1 {
                let Region { page, bytes } = self.spills.region(resources, built.spilled);
                return Ok(Bound::Spilled { page, bytes });
            }
            self.describe(context, slot, resources, &mut offsets).map(|bound| bound.in_layer(slot, layer))
        });
        let key = (Some(built.layout.id), contents.collect::<Result<Vec<_>>>()?);
        let own = self.cached(key, |binder, contents| binder.create(context, built, resources, contents))?;
        let table = match &resources.table {
            Some(table) if built.names_table => {
                Some(table.native::<GpuTable>()?.group(context, table.entries(), &resources.table_entries)?)
            }
            _ => built.placeholder_table.clone(),
        };
        Ok(Groups { own, offsets, table })
    }

    /// The group that holds `view`, these bytes of an index buffer and picked commands, with its dynamic offset, if
    /// `built` has one.
    pub(super) fn view_group(
        &mut self,
        context: &Context,
        built: &Built,
        view: View,
        indices: Option<(&Buffer, Range<u64>)>,
        commands: Option<&wgpu::Buffer>,
    ) -> Result<Option<(wgpu::BindGroup, u32)>> {
        let Some(layout) = &built.view_layout else { return Ok(None) };
        let words = view.words();
        let place = self.inline.append(context, &words)?;
        let inline = Bound::Inline { page: place.page, bytes: 0..size_of_val(&words) as u64 };
        let mut contents = vec![inline.clone()];
        if built.pulls_indices {
            // A draw without indices reads none, so any buffer will do.
            contents.push(indices.clone().map_or(inline, |(buffer, bytes)| Bound::Buffer { id: buffer.id(), bytes }));
        }
        let create = |binder: &Self, contents: &[Bound]| {
            let page = binder.inline.page(place.page);
            let indices = indices.map_or(Ok(page), |(buffer, _)| GpuBuffer::of(buffer))?;
            let objects = [page, indices].map(|buffer| Bindable::Buffer(buffer.clone()));
            let entry = |(binding, (object, bound))| wgpu::BindGroupEntry {
                binding,
                resource: binding_resource(object, bound),
            };
            let mut entries: Vec<_> = (0..).zip(objects.iter().zip(contents)).map(entry).collect();
            entries.extend(
                commands.map(|buffer| wgpu::BindGroupEntry { binding: 2, resource: buffer.as_entire_binding() }),
            );
            let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
            context.guard("a draw's view", || Ok(context.device.create_bind_group(&descriptor)))
        };
        // The buffer of picked commands has no id to keep the group by.
        let group = if commands.is_some() { create(self, &contents) } else { self.cached((None, contents), create) }?;
        Ok(Some((group, place.offset as u32)))
    }

    fn cached(
        &mut self,
        key: Key,
        create: impl FnOnce(&Self, &[Bound]) -> Result<wgpu::BindGroup>,
    ) -> Result<wgpu::BindGroup> {
        if let Some(known) = self.young.get(&key) {
            return Ok(known.clone());
        }
        let group = self.old.remove(&key).map_or_else(|| create(self, &key.1), Ok)?;
        Ok(self.young.entry(key).or_insert(group).clone())
    }

    /// Says what `slot` holds, and adds its dynamic offset to `offsets` if it has one.
    fn describe(
        &mut self,
        context: &Context,
        slot: &Slot,
        resources: &BoundResources,
        offsets: &mut Vec<u32>,
    ) -> Result<Bound> {
        let mut fixed_range = |mut offset: u64, size: u64| {
            if matches!(slot.ty, BindingType::Buffer { has_dynamic_offset: true, .. }) {
                offsets.push((offset % DYNAMIC_SPAN) as u32);
                offset -= offset % DYNAMIC_SPAN;
            }
            offset..offset + size
        };
        Ok(match &resources.bindings[slot.index] {
            Some(Resource::Buffer(range)) => {
                Bound::Buffer { id: range.buffer.id(), bytes: fixed_range(range.offset, range.size) }
            }
            Some(Resource::Bytes(words)) => {
                let place = self.inline.place(context, words)?;
                Bound::Inline { page: place.page, bytes: fixed_range(place.offset, size_of_val(&**words) as u64) }
            }
            Some(Resource::Texture(view)) => Bound::Texture {
                id: view.texture.id(),
                format: view.format,
                levels: view.levels.clone(),
                layers: view.layers.clone(),
                swizzle: view.swizzle,
            },
            Some(Resource::Sampler(sampler)) => Bound::Sampler(*sampler),
            None => {
                fixed_range(0, 0);
                Bound::Placeholder
            }
        })
    }

    fn create(
        &self,
        context: &Context,
        built: &Built,
        resources: &BoundResources,
        contents: &[Bound],
    ) -> Result<wgpu::BindGroup> {
        let slots = &built.layout.slots;
        let objects: Vec<_> = slots
            .iter()
            .zip(contents)
            .map(|(slot, bound)| self.object(context, slot, resources.bindings[slot.index].as_ref(), bound))
            .collect::<Result<_>>()?;
        let entry = |((slot, bound), object): ((&Slot, _), _)| wgpu::BindGroupEntry {
            binding: slot.binding.slot,
            resource: binding_resource(object, bound),
        };
        let entries: Vec<_> = slots.iter().zip(contents).zip(&objects).map(entry).collect();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &built.layout.raw, entries: &entries };
        context.guard("a draw's or dispatch's bindings", || Ok(context.device.create_bind_group(&descriptor)))
    }

    fn object(&self, context: &Context, slot: &Slot, resource: Option<&Resource>, bound: &Bound) -> Result<Bindable> {
        let Slot { binding, ty, placeholder, .. } = slot;
        let fault = |problem: &str| Error::Invalid {
            object: "a draw or dispatch".into(),
            violation: Violation::Binding { slot: binding.slot, name: binding.name, problem: problem.into() },
        };
        Ok(match (resource, bound) {
            (_, Bound::Inline { page, .. }) => Bindable::Buffer(self.inline.page(*page).clone()),
            (_, Bound::Spilled { page, .. }) => Bindable::Buffer(self.spills.page(*page).clone()),
            (Some(Resource::Buffer(range)), _) => Bindable::Buffer(GpuBuffer::of(&range.buffer)?.clone()),
            (Some(Resource::Texture(texture)), Bound::Texture { layers, .. }) => {
                let mut texture = texture.clone();
                texture.layers = layers.clone();
                Bindable::Texture(view(context, &texture, Role::of(binding.kind))?)
            }
            (Some(Resource::Sampler(sampler)), _) => {
                let filters =
                    [Some(sampler.magnify), Some(sampler.minify), sampler.mip].contains(&Some(Filter::Linear));
                if filters && *ty == BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering) {
                    return Err(fault("filters a texture with 32-bit channels, which not every GPU can"));
                }
                Bindable::Sampler(context.sampler(*sampler)?)
            }
            _ => placeholder.clone().ok_or_else(|| fault("is not bound"))?,
        })
    }
}

fn binding_resource<'a>(object: &'a Bindable, bound: &Bound) -> BindingResource<'a> {
    match (object, bound) {
        (
            Bindable::Buffer(buffer),
            Bound::Buffer { bytes, .. } | Bound::Inline { bytes, .. } | Bound::Spilled { bytes, .. },
        ) => {
            let size = wgpu::BufferSize::new(bytes.end - bytes.start);
            BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: bytes.start, size })
        }
        (Bindable::Buffer(buffer), _) => buffer.as_entire_binding(),
        (Bindable::Texture(view), _) => BindingResource::TextureView(view),
        (Bindable::Sampler(sampler), _) => BindingResource::Sampler(sampler),
    }
}
