//! Textures for the device's own use. They start as zeros.

use wgpu::{TextureFormat, TextureUsages};

use crate::context::Context;

fn descriptor(
    format: TextureFormat,
    [width, height, depth_or_array_layers]: [u32; 3],
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: Some("scratch"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

/// One that can be drawn to and read by shaders.
pub(crate) fn scratch_texture(
    context: &Context,
    format: TextureFormat,
    [width, height]: [u32; 2],
    sample_count: u32,
) -> wgpu::Texture {
    let mut usage = TextureUsages::RENDER_ATTACHMENT;
    usage.set(TextureUsages::COPY_SRC, sample_count == 1);
    context
        .device
        .create_texture(&wgpu::TextureDescriptor { sample_count, ..descriptor(format, [width, height, 1], usage) })
}

/// One of this width, height and number of layers, which shaders can read, and which has `usage` besides.
pub(crate) fn scratch_layers(
    context: &Context,
    format: TextureFormat,
    extent: [u32; 3],
    usage: TextureUsages,
) -> wgpu::Texture {
    context.device.create_texture(&descriptor(format, extent, usage))
}

/// One row with as many levels as any texture can have, each of which holds its own number.
pub(crate) fn level_numbers(context: &Context) -> wgpu::Texture {
    let last = context.profile.limits.max_texture_dimension_2d.ilog2();
    let row = descriptor(TextureFormat::R16Float, [1 << last, 1, 1], TextureUsages::COPY_DST);
    let texture = context.device.create_texture(&wgpu::TextureDescriptor { mip_level_count: last + 1, ..row });
    for mip_level in 1..=last {
        // A small whole number loses nothing to the shorter fraction of a half float, whose exponent has 112 less bias.
        let half = (((mip_level as f32).to_bits() >> 13) - (112 << 10)) as u16;
        let size = row.size.mip_level_size(mip_level, row.dimension);
        let place = wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() };
        context.queue.write_texture(
            place,
            bytemuck::cast_slice(&vec![half; size.width as usize]),
            Default::default(),
            size,
        );
    }
    texture
}
