//! The bind group of what `lower/emulation.wgsl` declares.

use wgpu::{BindingType, ShaderStages};

use crate::context::Context;
use crate::lower::EMULATION_GROUP;
use crate::resource::level_numbers;

/// It holds the bits of any colour.
pub(crate) const TILE_VALUES_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

/// What a pipeline has in that group. No stage can need both.
pub(crate) enum Emulation {
    /// For `query_level`, with its layout. It never changes.
    LevelNumbers(wgpu::BindGroupLayout, wgpu::BindGroup),
    /// The layout for a tile shader that writes attachments.
    TileWrites(wgpu::BindGroupLayout),
}

impl Emulation {
    pub(super) fn level_numbers(context: &Context) -> Self {
        let ty = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let (layout, view) = (
            layout(context, ShaderStages::FRAGMENT, [(2, ty)]),
            level_numbers(context).create_view(&Default::default()),
        );
        let entries = &[wgpu::BindGroupEntry { binding: 2, resource: wgpu::BindingResource::TextureView(&view) }];
        let group =
            context.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &layout, entries });
        Self::LevelNumbers(layout, group)
    }

    pub(super) fn tile_writes(context: &Context) -> Self {
        let values = BindingType::StorageTexture {
            access: wgpu::StorageTextureAccess::WriteOnly,
            format: TILE_VALUES_FORMAT,
            view_dimension: wgpu::TextureViewDimension::D2Array,
        };
        let ty = wgpu::BufferBindingType::Storage { read_only: false };
        let written = BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        Self::TileWrites(layout(context, ShaderStages::COMPUTE, [(0, values), (1, written)]))
    }

    pub(super) fn layout(&self) -> &wgpu::BindGroupLayout {
        let (Self::LevelNumbers(layout, _) | Self::TileWrites(layout)) = self;
        layout
    }

    /// Binds what a draw needs.
    pub(crate) fn set_for_draws(&self, pass: &mut wgpu::RenderPass<'_>) {
        if let Self::LevelNumbers(_, group) = self {
            pass.set_bind_group(EMULATION_GROUP, group, &[]);
        }
    }
}

/// The entries of a group for [`Emulation::TileWrites`].
pub(crate) fn tile_write_entries<'a>(
    values: &'a wgpu::TextureView,
    written: &'a wgpu::Buffer,
) -> [wgpu::BindGroupEntry<'a>; 2] {
    [
        wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(values) },
        wgpu::BindGroupEntry { binding: 1, resource: written.as_entire_binding() },
    ]
}

fn layout<const N: usize>(
    context: &Context,
    visibility: ShaderStages,
    types: [(u32, BindingType); N],
) -> wgpu::BindGroupLayout {
    let entries = &types.map(|(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None });
    context.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some("emulation"), entries })
}
