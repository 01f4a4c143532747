//! Texture tables as bind groups. `lower::table` writes the shader's side of the same bindings.

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::sync::Mutex;

use tegula_device::{Error, Result, Sampler, TextureView, Violation};
use wgpu::{BindingResource, BindingType, BufferUsages};

use super::{Role, scratch_texture, view};
use crate::context::{Context, lock};
use crate::lower::TableBinding;

/// Lists of named entries that a table remembers. A scene has one for each material, so only an application
/// that keeps making up new lists gets here, and then the table starts afresh.
const MOST_GROUPS: usize = 1 << 14;

pub(crate) struct GpuTable {
    /// What unused slots and entries past the end read.
    zeros: wgpu::TextureView,
    /// Bind groups by the entries that a draw names. With binding arrays, draws name none.
    groups: Mutex<HashMap<Vec<u32>, wgpu::BindGroup>>,
}

impl GpuTable {
    pub(crate) fn new(context: &Context, label: &str, entries: &[(TextureView, Sampler)]) -> Result<Self> {
        context.guard(format_args!("texture table `{label}`"), || {
            let zeros = scratch_texture(context, wgpu::TextureFormat::Rgba8Unorm, [1, 1], 1);
            let table = Self { zeros: zeros.create_view(&Default::default()), groups: Mutex::default() };
            table.group(context, entries, &[])?;
            Ok(table)
        })
    }

    /// The bind group through which a draw reads the `named` ones of the table's `entries`.
    pub(crate) fn group(
        &self,
        context: &Context,
        entries: &[(TextureView, Sampler)],
        named: &[u32],
    ) -> Result<wgpu::BindGroup> {
        let mut groups = lock(&self.groups);
        if let Some(known) = groups.get(named) {
            return Ok(known.clone());
        }
        let group = context.guard("a texture table", || match context.profile.table_binding(named.len()) {
            binding @ TableBinding::Array { .. } => self.array_group(context, binding, entries),
            TableBinding::Slots(slots) => self.slot_group(context, slots, entries, named),
        })?;
        if groups.len() >= MOST_GROUPS {
            groups.clear();
        }
        groups.insert(named.to_vec(), group.clone());
        Ok(group)
    }

    fn array_group(
        &self,
        context: &Context,
        binding: TableBinding,
        entries: &[(TextureView, Sampler)],
    ) -> Result<wgpu::BindGroup> {
        let mut distinct = vec![Sampler::NEAREST];
        let mut sampler_of = Vec::new();
        let mut views = Vec::new();
        for (texture, sampler) in entries {
            let sampler = sampler.anisotropy(sampler.most_taps());
            let place = distinct.iter().position(|&other| other == sampler).unwrap_or_else(|| {
                distinct.push(sampler);
                distinct.len() - 1
            });
            sampler_of.push(place as u32);
            views.push(view(context, texture, Role::Binding)?);
        }
        if let TableBinding::Array { samplers, .. } = binding
            && distinct.len() > samplers as usize
        {
            let (what, value) = ("the number of distinct samplers", distinct.len() as u64);
            let violation = Violation::Limit { what, value, limit: samplers.into() };
            return Err(Error::Invalid { object: "a texture table".into(), violation });
        }
        sampler_of.push(0);
        views.push(self.zeros.clone());
        let samplers: Vec<_> = distinct.into_iter().map(|sampler| context.sampler(sampler)).collect::<Result<_>>()?;
        let (views, samplers): (Vec<_>, Vec<_>) = (views.iter().collect(), samplers.iter().collect());
        let sampler_of = word_buffer(context, &sampler_of, BufferUsages::STORAGE);
        let resources = [
            sampler_of.as_entire_binding(),
            BindingResource::TextureViewArray(&views),
            BindingResource::SamplerArray(&samplers),
        ];
        Ok(bind_in_order(context, binding, resources))
    }

    fn slot_group(
        &self,
        context: &Context,
        slots: u32,
        entries: &[(TextureView, Sampler)],
        named: &[u32],
    ) -> Result<wgpu::BindGroup> {
        let mut pairs = Vec::new();
        for (texture, sampler) in named.iter().map(|&entry| &entries[entry as usize]) {
            pairs.push((view(context, texture, Role::Binding)?, context.sampler(*sampler)?));
        }
        pairs.resize(slots as usize, (self.zeros.clone(), context.sampler(Sampler::NEAREST)?));
        let mut entry_of = named.to_vec();
        entry_of.resize(slots as usize, u32::MAX);
        let entry_of = word_buffer(context, &entry_of, BufferUsages::UNIFORM);
        let pairs = pairs
            .iter()
            .flat_map(|(texture, sampler)| [BindingResource::TextureView(texture), BindingResource::Sampler(sampler)]);
        Ok(bind_in_order(context, TableBinding::Slots(slots), [entry_of.as_entire_binding()].into_iter().chain(pairs)))
    }
}

fn word_buffer(context: &Context, words: &[u32], usage: BufferUsages) -> wgpu::Buffer {
    let buffer = context.buffer("texture table", size_of_val(words) as u64, usage | BufferUsages::COPY_DST);
    context.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(words));
    buffer
}

fn bind_in_order<'a>(
    context: &Context,
    binding: TableBinding,
    resources: impl IntoIterator<Item = BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entries: Vec<_> =
        (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
    let layout = &table_layout(context, binding);
    context.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: Some("texture table"),
        layout,
        entries: &entries,
    })
}

/// The layout of a table's bind group. wgpu makes equal layouts one, so this needs no cache.
pub(crate) fn table_layout(context: &Context, binding: TableBinding) -> wgpu::BindGroupLayout {
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
    let texture = BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let kinds = match binding {
        TableBinding::Array { textures, samplers } => vec![
            (buffer(wgpu::BufferBindingType::Storage { read_only: true }), None),
            (texture, NonZeroU32::new(textures)),
            (sampler, NonZeroU32::new(samplers)),
        ],
        TableBinding::Slots(slots) => [(buffer(wgpu::BufferBindingType::Uniform), None)]
            .into_iter()
            .chain((0..slots).flat_map(|_| [(texture, None), (sampler, None)]))
            .collect(),
    };
    let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT | wgpu::ShaderStages::COMPUTE;
    let entries: Vec<_> = (0..)
        .zip(kinds)
        .map(|(binding, (ty, count))| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count })
        .collect();
    let descriptor = wgpu::BindGroupLayoutDescriptor { label: Some("texture table"), entries: &entries };
    context.device.create_bind_group_layout(&descriptor)
}
