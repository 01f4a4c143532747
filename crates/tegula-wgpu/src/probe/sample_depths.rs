//! Finds out where the driver takes the depth of each sample.

use tegula_device::Result;
use wgpu::BufferUsages;

use crate::context::{Context, plain_pipeline};
use crate::lower;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
const WGSL: &str = include_str!("sample_depths.wgsl");

/// Whether that is on the opposite side of the pixel's centre, as on SwiftShader.
pub(crate) fn mirrors_sample_depths(context: &Context) -> bool {
    // The first sample lies left of the centre.
    let is_beyond_centre = || context.guard("sample depths", || first_depth(context)).is_ok_and(|depth| depth > 0.5);
    *context.mirrors_sample_depths.get_or_init(is_beyond_centre)
}

fn first_depth(context: &Context) -> Result<f32> {
    let module = &context.shader("sample depths", lower::parse("sample depths", WGSL)?);
    let pipeline = context.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        fragment: None,
        depth_stencil: Some(wgpu::DepthStencilState {
            format: FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Always),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState { count: 4, ..Default::default() },
        ..plain_pipeline(module, None, &[])
    });
    let target = context.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("sample depths"),
        size: Default::default(),
        mip_level_count: 1,
        sample_count: 4,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    let (view, mut encoder) = (&target.create_view(&Default::default()), context.encoder());
    let depth = wgpu::RenderPassDepthStencilAttachment { view, depth_ops: Some(Default::default()), stencil_ops: None };
    let descriptor = wgpu::RenderPassDescriptor { depth_stencil_attachment: Some(depth), ..Default::default() };
    let mut pass = encoder.begin_render_pass(&descriptor);
    pass.set_pipeline(&pipeline);
    pass.draw(0..3, 0..1);
    drop(pass);

    let kernel = context.kernel(WGSL, "read_first_depth")?;
    let result = context.buffer("sample depths", 4, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
    let entries = &[
        wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(view) },
        wgpu::BindGroupEntry { binding: 1, resource: result.as_entire_binding() },
    ];
    let group = wgpu::BindGroupDescriptor { label: None, layout: &kernel.get_bind_group_layout(0), entries };
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&kernel);
    pass.set_bind_group(0, &context.device.create_bind_group(&group), &[]);
    pass.dispatch_workgroups(1, 1, 1);
    drop(pass);
    let copy = context.copy_to_host(&mut encoder, &result);
    context.read_mapped(&copy, 4, context.submit(Some(encoder))?, bytemuck::pod_read_unaligned)
}
