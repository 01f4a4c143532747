//! Tile shaders that write attachments.
//!
//! A compute pass cannot write a multisampled texture, nor most formats. So it writes the bits of its colours to a texture
//! of the device's, and notes which. A draw for each target then takes those over.

use std::collections::HashMap;

use tegula_device::backend::{Dispatch, RenderPass};
use tegula_device::shader::TexelKind;
use tegula_device::{Format, Result, TextureView};
use wgpu::BufferUsages;

use crate::context::{Context, plain_pipeline};
use crate::lower;
use crate::pipeline::{TILE_VALUES_FORMAT, tile_write_entries};
use crate::resource::scratch_layers;

/// The bytes before the planes in `TegulaWritten`.
const HEADER_BYTES: u64 = 4;

/// Where a tile shader's writes wait.
pub(super) struct Waiting {
    values: wgpu::TextureView,
    written: wgpu::Buffer,
    /// Width, height and planes; and the samples of each target.
    shape: ([u32; 3], u32),
}

impl Waiting {
    /// Room for what `dispatch` writes, with nothing noted in it: `kept` if that fits. `None` if it writes no attachment.
    pub(super) fn empty(
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        (pass, dispatch): (&RenderPass, &Dispatch),
        kept: Option<Self>,
    ) -> Option<Self> {
        let &(last, attachment) = dispatch.targets.iter().max()?;
        let ([width, height], samples) = (pass.size, pass.attachments[attachment].view.samples());
        let shape = ([width, height, (last + 1) * samples], samples);
        if let Some(kept) = kept.filter(|kept| kept.shape == shape) {
            encoder.clear_buffer(&kept.written, HEADER_BYTES, None);
            return Some(kept);
        }
        let bytes = HEADER_BYTES + 4 * u64::from(width) * u64::from(height);
        let written = context.buffer("written samples", bytes, BufferUsages::STORAGE | BufferUsages::COPY_DST);
        context.queue.write_buffer(&written, 0, bytemuck::bytes_of(&samples));
        let values = scratch_layers(context, TILE_VALUES_FORMAT, shape.0, wgpu::TextureUsages::STORAGE_BINDING);
        let layered =
            wgpu::TextureViewDescriptor { dimension: Some(wgpu::TextureViewDimension::D2Array), ..Default::default() };
        Some(Self { values: values.create_view(&layered), written, shape })
    }

    pub(super) fn group(&self, context: &Context, layout: &wgpu::BindGroupLayout) -> wgpu::BindGroup {
        let entries = &tile_write_entries(&self.values, &self.written);
        context.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
    }

    /// Draws what was written to this location, with a pipeline for its target.
    pub(super) fn draw(
        &self,
        context: &Context,
        pass: &mut wgpu::RenderPass<'_>,
        pipeline: &wgpu::RenderPipeline,
        location: u32,
    ) {
        let (_, samples) = self.shape;
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.group(context, &pipeline.get_bind_group_layout(0)), &[]);
        pass.draw(0..3, location * samples..(location + 1) * samples);
    }
}

/// The pipelines of `write_back.wgsl`, by format and sample count.
#[derive(Default)]
pub(super) struct Pipelines(HashMap<(Format, u32), wgpu::RenderPipeline>);

impl Pipelines {
    pub(super) fn get(&mut self, context: &Context, target: &TextureView) -> Result<wgpu::RenderPipeline> {
        let (format, count) = (target.format, target.samples());
        if let Some(known) = self.0.get(&(format, count)) {
            return Ok(known.clone());
        }
        let pipeline = context.guard("the pipeline for a tile shader's writes", || {
            let module = &context.shader("write back", lower::parse("write back", include_str!("write_back.wgsl"))?);
            let entry_point = if format.texel_kind() == TexelKind::Uint { "words" } else { "floats" };
            let targets = [Some(context.profile.format(format).into())];
            let multisample = wgpu::MultisampleState { count, ..Default::default() };
            let plain = plain_pipeline(module, Some(entry_point), &targets);
            Ok(context.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor { multisample, ..plain }))
        })?;
        Ok(self.0.entry((format, count)).or_insert(pipeline).clone())
    }
}
