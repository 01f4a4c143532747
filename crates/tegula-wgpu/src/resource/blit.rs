//! Passes that fill one image from another: the next mip level, or depths as plain floats.

use std::collections::HashMap;
use std::sync::Mutex;

use tegula_device::Result;

use crate::context::{Context, lock};
use crate::lower;

/// The fragment entry points of `blit.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Blit {
    Halve,
    HalveEven,
    Depth,
}

#[derive(Default)]
pub(super) struct Blitter(Mutex<HashMap<(Blit, wgpu::TextureFormat), BlitPipeline>>);

#[derive(Clone)]
pub(super) struct BlitPipeline {
    pipeline: wgpu::RenderPipeline,
    source_binding: u32,
}

impl Blitter {
    pub(super) fn pipeline(&self, context: &Context, blit: Blit, format: wgpu::TextureFormat) -> Result<BlitPipeline> {
        let mut pipelines = lock(&self.0);
        if let Some(known) = pipelines.get(&(blit, format)) {
            return Ok(known.clone());
        }
        let (entry_point, source_binding) = match blit {
            Blit::Halve => ("halve", 0),
            Blit::HalveEven => ("halve_even", 0),
            Blit::Depth => ("depth", 1),
        };
        let pipeline = context.guard("the pipeline for copies", || {
            let module = &context.shader("blit", lower::parse("blit", include_str!("blit.wgsl"))?);
            Ok(context.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(entry_point),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some("cover"),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(entry_point),
                    compilation_options: Default::default(),
                    targets: &[Some(format.into())],
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            }))
        })?;
        Ok(pipelines.entry((blit, format)).or_insert(BlitPipeline { pipeline, source_binding }).clone())
    }
}

impl BlitPipeline {
    pub(super) fn draw(
        &self,
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        source: &wgpu::TextureView,
        target: &wgpu::TextureView,
    ) {
        let resource = wgpu::BindingResource::TextureView(source);
        let group = context.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: self.source_binding, resource }],
        });
        let attachment = wgpu::RenderPassColorAttachment {
            view: target,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations::default(),
        };
        let descriptor = wgpu::RenderPassDescriptor { color_attachments: &[Some(attachment)], ..Default::default() };
        let mut pass = encoder.begin_render_pass(&descriptor);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
    }
}
