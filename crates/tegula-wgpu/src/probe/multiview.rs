//! Finds out whether the driver's multiview can be used.
//!
//! Mesa 22 offers multiview and draws clipped triangles wrongly, without an error. So the first who would
//! use it waits for a small draw with a known answer.

use tegula_device::Result;

use crate::context::{Context, plain_pipeline};
use crate::lower::{self, Layering};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Uint;
/// Rows of 256 bytes need no padding when they are copied.
const SIZE: wgpu::Extent3d = wgpu::Extent3d { width: 64, height: 4, depth_or_array_layers: 2 };
const ROW_BYTES: u32 = 4 * SIZE.width;
const LAYER_BYTES: u32 = ROW_BYTES * SIZE.height;

/// The most views that one draw makes with this many samples.
pub(crate) fn multiview_count(context: &Context, samples: u32) -> u32 {
    let offered = context.profile.multiview_count(samples);
    let works = || *context.multiview_works.get_or_init(|| context.guard("multiview", || probe(context)) == Ok(true));
    if offered > 1 && works() { offered } else { 1 }
}

fn probe(context: &Context) -> Result<bool> {
    let multiview_mask = Layering::Multiview(SIZE.depth_or_array_layers).multiview_mask();
    let module = &context.shader("multiview", lower::parse("multiview", include_str!("multiview.wgsl"))?);
    let targets = [Some(FORMAT.into())];
    let descriptor = wgpu::RenderPipelineDescriptor { multiview_mask, ..plain_pipeline(module, None, &targets) };
    let pipeline = context.device.create_render_pipeline(&descriptor);
    let target = context.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("multiview"),
        size: SIZE,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });

    let mut encoder = context.encoder();
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &target.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations::default(),
        })],
        multiview_mask,
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.draw(0..3, 0..1);
    drop(pass);

    let buffer = &context.readback_buffer((LAYER_BYTES * SIZE.depth_or_array_layers).into());
    let layout =
        wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(ROW_BYTES), rows_per_image: Some(SIZE.height) };
    encoder.copy_texture_to_buffer(target.as_image_copy(), wgpu::TexelCopyBufferInfo { buffer, layout }, SIZE);
    context.read_mapped(buffer, buffer.size(), context.submit(Some(encoder))?, |bytes| {
        let mut layers = (0_u8..).zip(bytes.chunks(LAYER_BYTES as usize));
        layers.all(|(view, layer)| layer.chunks(4).all(|texel| texel == [view, view, 1, 1]))
    })
}
