//! The bind group layout of a lowered module.

use std::sync::atomic::{AtomicU64, Ordering};

use tegula_device::backend::Program;
use tegula_device::shader::{Binding, BindingKind, BufferAccess, TexelKind};
use tegula_device::{Compare, Error, Result, Sampler, Violation};
use wgpu::{BindingType, BufferBindingType, SamplerBindingType, ShaderStages, TextureSampleType};

use crate::context::Context;
use crate::convert;
use crate::lower::{Lowered, Views};
use crate::resource::{Role, scratch_layers, scratch_texture};

/// Group 0 of a pipeline.
pub(crate) struct Layout {
    /// A number that no other layout has, for the cache of bind groups.
    pub(crate) id: u64,
    pub(crate) raw: wgpu::BindGroupLayout,
    /// In the order of their binding numbers, which is that of their dynamic offsets.
    pub(crate) slots: Vec<Slot>,
    /// The bindings whose textures must have a format that can be filtered.
    pub(super) filtered: u64,
}

/// A binding that the lowered module names.
pub(crate) struct Slot {
    /// Its place among the module's bindings.
    pub(crate) index: usize,
    pub(crate) binding: &'static Binding,
    pub(crate) ty: BindingType,
    /// What is bound if the translator saw that the binding is never reached, and pruning did not.
    pub(crate) placeholder: Option<Bindable>,
}

/// A wgpu object that a slot can hold.
#[derive(Clone)]
pub(crate) enum Bindable {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

/// Whether the lowered module names a binding of this group.
pub(super) fn names_group(lowered: &Lowered, group: u32) -> bool {
    let mut bindings = lowered.module.global_variables.iter().filter_map(|(_, variable)| variable.binding);
    bindings.any(|binding| binding.group == group)
}

/// The layout of what `lower/views.wgsl` declares. wgpu takes equal layouts for one and the same.
pub(super) fn view_layout(context: &Context, views: Views) -> wgpu::BindGroupLayout {
    let entry = |binding, visibility, ty| {
        let ty = BindingType::Buffer { ty, has_dynamic_offset: binding == 0, min_binding_size: None };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    };
    let stage = if views.pulls_indices { ShaderStages::VERTEX } else { ShaderStages::COMPUTE };
    let storage = |binding| entry(binding, stage, BufferBindingType::Storage { read_only: true });
    let view = entry(0, ShaderStages::VERTEX_FRAGMENT | ShaderStages::COMPUTE, BufferBindingType::Uniform);
    let entries = [Some(view), views.pulls_indices.then(|| storage(1)), views.pulls_commands.then(|| storage(2))];
    let entries = &Vec::from_iter(entries.into_iter().flatten());
    context.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some("view"), entries })
}

/// What a lowered module does with one of its bindings.
struct Use {
    index: usize,
    visibility: ShaderStages,
    /// The least size of a buffer.
    bytes: u32,
}

/// The uses of the module's own bindings, and the pairs of texture and sampler among them.
fn uses(lowered: &Lowered, bindings: &[Binding]) -> (Vec<Use>, Vec<(usize, usize)>) {
    let module = &lowered.module;
    let index_of = |handle| {
        let variable: &naga::GlobalVariable = &module.global_variables[handle];
        let place = variable.binding.filter(|place| place.group == 0)?;
        bindings.iter().position(|binding| binding.slot == place.binding)
    };
    let entry_points = || {
        module.entry_points.iter().enumerate().map(|(index, entry)| {
            let stage = match entry.stage {
                naga::ShaderStage::Vertex => ShaderStages::VERTEX,
                naga::ShaderStage::Fragment => ShaderStages::FRAGMENT,
                _ => ShaderStages::COMPUTE,
            };
            (stage, lowered.info.get_entry_point(index))
        })
    };
    let uses = module.global_variables.iter().filter_map(|(handle, variable)| {
        let stages = entry_points().filter(|(_, info)| !info[handle].is_empty()).map(|(stage, _)| stage);
        let bytes = module.types[variable.ty].inner.size(module.to_ctx());
        let visibility = stages.fold(ShaderStages::NONE, |all, stage| all | stage);
        Some(Use { index: index_of(handle)?, visibility, bytes })
    });
    let pairs = entry_points()
        .flat_map(|(_, info)| &info.sampling_set)
        .filter_map(|key| index_of(key.image).zip(index_of(key.sampler)));
    (uses.filter(|used| !used.visibility.is_empty()).collect(), pairs.collect())
}

impl Layout {
    /// `unfilterable` has a bit for each binding whose texture will have a format that cannot be filtered.
    pub(super) fn new(context: &Context, lowered: &Lowered, program: &Program, unfilterable: u64) -> Result<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let bindings = program.module.bindings;
        let (mut uses, pairs) = uses(lowered, bindings);
        uses.sort_by_key(|used| bindings[used.index].slot);
        let (mut filtered, mut unfiltering) = (0_u64, 0_u64);
        for (texture, sampler) in pairs {
            if unfilterable >> texture & 1 == 1 {
                unfiltering |= 1 << sampler;
            } else {
                filtered |= 1 << texture;
            }
        }
        // Dynamic offsets let draws that differ only in their inline bytes share a bind group. One is the view's.
        let mut dynamic_left = context.profile.limits.max_dynamic_uniform_buffers_per_pipeline_layout.saturating_sub(1);
        let (mut entries, mut slots) = (Vec::new(), Vec::new());
        for Use { index, visibility, bytes } in uses {
            let binding = &bindings[index];
            let is_texture = matches!(binding.kind, BindingKind::Texture { .. } | BindingKind::Cube { .. });
            let filters = (if is_texture { filtered } else { !unfiltering }) >> index & 1 == 1;
            let mut ty = binding_type(binding.kind, bytes, filters);
            if let BindingType::Buffer { ty: BufferBindingType::Uniform, has_dynamic_offset, .. } = &mut ty {
                *has_dynamic_offset = dynamic_left > 0;
                dynamic_left = dynamic_left.saturating_sub(1);
            }
            let is_unbound = program.uses.bindings >> index & 1 == 0;
            let placeholder = is_unbound.then(|| placeholder(context, binding.kind, bytes)).transpose()?;
            entries.push(wgpu::BindGroupLayoutEntry { binding: binding.slot, visibility, ty, count: None });
            slots.push(Slot { index, binding, ty, placeholder });
        }
        let descriptor = wgpu::BindGroupLayoutDescriptor { label: Some(program.module.name), entries: &entries };
        let raw = context.device.create_bind_group_layout(&descriptor);
        Ok(Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), raw, slots, filtered })
    }
}

/// WebGPU both reads and writes only storage textures of one 32-bit channel; adapters can offer the others.
pub(crate) fn check_storage_formats(context: &Context, label: &str, program: &Program) -> Result<()> {
    let features = context.profile.features;
    let core = context
        .device
        .as_core()
        .filter(|_| features.contains(wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES));
    for (_, binding) in program.bindings() {
        let BindingKind::StorageTexture { format, reads: true, writes: true, .. } = binding.kind else { continue };
        let held_as = convert::format(format);
        let offered = match &core {
            Some(core) => core.adapter().get_texture_format_features(held_as),
            None => held_as.guaranteed_format_features(features),
        };
        if !offered.flags.contains(wgpu::TextureFormatFeatureFlags::STORAGE_READ_WRITE) {
            let violation = Violation::Format { format, purpose: "both read and written on this device" };
            return Err(Error::Invalid { object: format!("pipeline `{label}`"), violation });
        }
    }
    Ok(())
}

fn binding_type(kind: BindingKind, bytes: u32, filters: bool) -> BindingType {
    match kind {
        BindingKind::Buffer { access, .. } => BindingType::Buffer {
            ty: match access {
                BufferAccess::Uniform => BufferBindingType::Uniform,
                BufferAccess::Read => BufferBindingType::Storage { read_only: true },
                BufferAccess::ReadWrite => BufferBindingType::Storage { read_only: false },
            },
            has_dynamic_offset: false,
            min_binding_size: wgpu::BufferSize::new(bytes.into()),
        },
        BindingKind::Texture { texel, .. } | BindingKind::Cube { texel, .. } => BindingType::Texture {
            sample_type: match texel {
                TexelKind::Float => TextureSampleType::Float { filterable: filters },
                TexelKind::Uint => TextureSampleType::Uint,
                TexelKind::Depth => TextureSampleType::Depth,
            },
            view_dimension: Role::of(kind).dimension(),
            multisampled: matches!(kind, BindingKind::Texture { multisampled: true, .. }),
        },
        BindingKind::StorageTexture { format, reads, writes, .. } => BindingType::StorageTexture {
            access: match (reads, writes) {
                (true, true) => wgpu::StorageTextureAccess::ReadWrite,
                (true, false) => wgpu::StorageTextureAccess::ReadOnly,
                (false, _) => wgpu::StorageTextureAccess::WriteOnly,
            },
            format: convert::format(format),
            view_dimension: Role::of(kind).dimension(),
        },
        BindingKind::Sampler { comparison: true } => BindingType::Sampler(SamplerBindingType::Comparison),
        BindingKind::Sampler { .. } if filters => BindingType::Sampler(SamplerBindingType::Filtering),
        BindingKind::Sampler { .. } => BindingType::Sampler(SamplerBindingType::NonFiltering),
    }
}

fn placeholder(context: &Context, kind: BindingKind, bytes: u32) -> Result<Bindable> {
    let format_of = |texel| match texel {
        TexelKind::Float => wgpu::TextureFormat::Rgba8Unorm,
        TexelKind::Uint => wgpu::TextureFormat::Rgba8Uint,
        TexelKind::Depth => wgpu::TextureFormat::Depth16Unorm,
    };
    let texture = match kind {
        BindingKind::Buffer { .. } => {
            let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::STORAGE;
            return Ok(Bindable::Buffer(context.buffer("placeholder", bytes.into(), usage)));
        }
        BindingKind::Sampler { comparison } => {
            let sampler = if comparison { Sampler::NEAREST.compare(Compare::Always) } else { Sampler::NEAREST };
            return context.sampler(sampler).map(Bindable::Sampler);
        }
        BindingKind::Texture { texel, multisampled, .. } => {
            scratch_texture(context, format_of(texel), [1, 1], if multisampled { 4 } else { 1 })
        }
        BindingKind::Cube { texel, .. } => {
            scratch_layers(context, format_of(texel), [1, 1, 6], wgpu::TextureUsages::empty())
        }
        BindingKind::StorageTexture { format, .. } => {
            scratch_layers(context, convert::format(format), [1; 3], wgpu::TextureUsages::STORAGE_BINDING)
        }
    };
    let view = wgpu::TextureViewDescriptor { dimension: Some(Role::of(kind).dimension()), ..Default::default() };
    Ok(Bindable::Texture(texture.create_view(&view)))
}
