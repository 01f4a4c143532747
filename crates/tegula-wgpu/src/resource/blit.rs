//! Passes that fill one image from another: the next mip level, depths as plain floats, or resolved depth.

use std::collections::HashMap;
use std::sync::Mutex;

use tegula_device::Result;

use crate::context::{Context, lock, plain_pipeline};
use crate::lower;

/// The fragment entry points of `blit.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blit {
    Halve,
    HalveEven,
    Depth,
    FirstDepthSample,
}

#[derive(Default)]
pub(crate) struct Blitter(Mutex<HashMap<(Blit, wgpu::TextureFormat), BlitPipeline>>);

#[derive(Clone)]
pub(crate) struct BlitPipeline {
    pipeline: wgpu::RenderPipeline,
    source_binding: u32,
}

impl Blitter {
    pub(crate) fn pipeline(&self, context: &Context, blit: Blit, format: wgpu::TextureFormat) -> Result<BlitPipeline> {
        let mut pipelines = lock(&self.0);
        if let Some(known) = pipelines.get(&(blit, format)) {
            return Ok(known.clone());
        }
        let (entry_point, source_binding) = match blit {
            Blit::Halve => ("halve", 0),
            Blit::HalveEven => ("halve_even", 0),
            Blit::Depth => ("depth", 1),
            Blit::FirstDepthSample => ("first_depth_sample", 2),
        };
        let is_depth = format.has_depth_aspect();
        let color = [Some(format.into())];
        let pipeline = context.guard("the pipeline for copies", || {
            let module = &context.shader("blit", lower::parse("blit", include_str!("blit.wgsl"))?);
            Ok(context.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                depth_stencil: is_depth.then(|| wgpu::DepthStencilState {
                    format,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(wgpu::CompareFunction::Always),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                ..plain_pipeline(module, Some(entry_point), if is_depth { &[] } else { &color })
            }))
        })?;
        Ok(pipelines.entry((blit, format)).or_insert(BlitPipeline { pipeline, source_binding }).clone())
    }
}

impl BlitPipeline {
    pub(crate) fn draw(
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
        let (format, color) = (target.texture().format(), [Some(attachment)]);
        let depth = format.has_depth_aspect().then(|| wgpu::RenderPassDepthStencilAttachment {
            view: target,
            depth_ops: Some(wgpu::Operations::default()),
            stencil_ops: format.has_stencil_aspect().then(wgpu::Operations::default),
        });
        let descriptor = wgpu::RenderPassDescriptor {
            color_attachments: if depth.is_some() { &[] } else { &color },
            depth_stencil_attachment: depth,
            ..Default::default()
        };
        let mut pass = encoder.begin_render_pass(&descriptor);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
    }
}
