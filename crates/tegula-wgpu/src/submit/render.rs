//! Records the steps of a render pass.

use tegula_device::backend::{Draw, DrawState, IndexBuffer, RenderPass, Subpass};
use tegula_device::{ClearValue, Counters, Load, Rect, Result, Store, Viewport};

use super::Encoding;
use super::bind::{Binder, Groups};
use super::plan::{Step, Target, plan};
use super::timing::Interval;
use crate::context::Context;
use crate::convert;
use crate::lower::TABLE_GROUP;
use crate::pipeline::{GpuPipeline, Raw};
use crate::resource::{GpuBuffer, Role, view};

impl Encoding<'_> {
    /// Records the pass at this place of the command buffer.
    pub(super) fn render_pass(&mut self, place: usize, pass: &RenderPass) -> Result<()> {
        let steps = plan(pass);
        let interval = if steps.is_empty() { None } else { self.stopwatch.time(place) };
        for (index, step) in steps.iter().enumerate() {
            let (is_first, is_last) = (index == 0, index + 1 == steps.len());
            let timestamps =
                interval.as_ref().filter(|_| is_first || is_last).map(|Interval { queries, begin, end }| {
                    wgpu::RenderPassTimestampWrites {
                        query_set: queries,
                        beginning_of_pass_write_index: is_first.then_some(*begin),
                        end_of_pass_write_index: is_last.then_some(*end),
                    }
                });
            self.step(pass, step, timestamps)?;
        }
        Ok(())
    }

    fn step(
        &mut self,
        pass: &RenderPass,
        step: &Step<'_>,
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites<'_>>,
    ) -> Result<()> {
        let context = self.context;
        let attach = |target| Attached::new(context, pass, target);
        let colors: Vec<_> = step.colors.iter().map(attach).collect::<Result<_>>()?;
        let depth = step.depth.as_ref().map(attach).transpose()?;
        let samples = colors.iter().chain(&depth).map(|attached| attached.view.texture().sample_count()).max();
        let counts = step
            .query
            .zip(self.totals.as_mut())
            .map(|(query, totals)| (query, totals.target(context, pass.size, samples.unwrap_or(1))));
        let count_attachment = counts.as_ref().map(|(_, view)| wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations::default(),
        });
        let color_attachments: Vec<_> = colors.iter().map(Attached::color).chain(count_attachment).map(Some).collect();

        let raw = self.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(&pass.label),
            color_attachments: &color_attachments,
            depth_stencil_attachment: depth.as_ref().map(|depth| depth.depth(step.depth_is_read_only)),
            timestamp_writes,
            ..Default::default()
        });
        let mut drawing = Drawing { context, raw, binder: &mut self.recorder.binder, set: Set::default() };
        if let Some((subpass, draws)) = &step.draws {
            drawing.draw_all(subpass, &subpass.draws[draws.clone()], &mut self.counters)?;
        }
        drop(drawing);
        self.counters.passes_executed += 1;

        if let Some(((query, counts), totals)) = counts.zip(self.totals.as_ref()) {
            self.recorder.occlusion.add_up(context, &mut self.encoder, &counts, totals.total(query))?;
            self.counters.passes_executed += 1;
        }
        Ok(())
    }
}

/// A target with its wgpu views.
struct Attached<'a> {
    target: &'a Target,
    view: wgpu::TextureView,
    resolve: Option<wgpu::TextureView>,
}

impl<'a> Attached<'a> {
    fn new(context: &Context, pass: &RenderPass, target: &'a Target) -> Result<Self> {
        let attachment = &pass.attachments[target.attachment];
        let is_transient = target.transient && context.profile.transient_attachments;
        let role = if is_transient { Role::TransientAttachment } else { Role::Attachment };
        let resolve = match &attachment.store {
            Store::Resolve(resolved) if target.resolve => Some(view(context, resolved, Role::Attachment)?),
            _ => None,
        };
        Ok(Self { target, view: view(context, &attachment.view, role)?, resolve })
    }

    /// wgpu's "don't care" is unsafe, and a clear loads nothing either.
    fn operations<V>(&self, clear: V) -> wgpu::Operations<V> {
        wgpu::Operations {
            load: if self.target.load == Load::Load { wgpu::LoadOp::Load } else { wgpu::LoadOp::Clear(clear) },
            store: if self.target.store { wgpu::StoreOp::Store } else { wgpu::StoreOp::Discard },
        }
    }

    fn color(&self) -> wgpu::RenderPassColorAttachment<'_> {
        let [r, g, b, a] = match self.target.load {
            Load::Clear(ClearValue::Color(color)) => color.map(f64::from),
            Load::Clear(ClearValue::Uint(channels)) => channels.map(f64::from),
            _ => [0.0; 4],
        };
        wgpu::RenderPassColorAttachment {
            view: &self.view,
            depth_slice: None,
            resolve_target: self.resolve.as_ref(),
            ops: self.operations(wgpu::Color { r, g, b, a }),
        }
    }

    fn depth(&self, is_read_only: bool) -> wgpu::RenderPassDepthStencilAttachment<'_> {
        let (depth, stencil) = match self.target.load {
            Load::Clear(ClearValue::Depth(depth, stencil)) => (depth, stencil),
            _ => (0.0, 0),
        };
        let has_stencil = self.view.texture().format().has_stencil_aspect();
        wgpu::RenderPassDepthStencilAttachment {
            view: &self.view,
            depth_ops: (!is_read_only).then(|| self.operations(depth)),
            stencil_ops: (!is_read_only && has_stencil).then(|| self.operations(stencil.into())),
        }
    }
}

/// A wgpu pass that is being recorded.
struct Drawing<'a> {
    context: &'a Context,
    raw: wgpu::RenderPass<'a>,
    binder: &'a mut Binder,
    set: Set,
}

/// What the pass was last told. wgpu leaves out repeated pipelines and bind groups itself, but not these.
#[derive(Default)]
struct Set {
    viewport: Option<Viewport>,
    scissor: Option<Rect>,
    stencil_reference: Option<u8>,
    index_buffer: Option<(u64, wgpu::IndexFormat)>,
}

/// Notes `value` as set, and tells whether it is new.
fn changes<T: Copy + PartialEq>(set: &mut Option<T>, value: T) -> bool {
    set.replace(value) != Some(value)
}

impl Drawing<'_> {
    fn draw_all(&mut self, subpass: &Subpass, draws: &[Draw], counters: &mut Counters) -> Result<()> {
        for run in draws.chunk_by(|a, b| a.state == b.state) {
            let state = &subpass.states[run[0].state];
            self.set_pipeline(state)?;
            self.set_fixed_function(state)?;
            for Draw { elements, base_vertex, instances, .. } in run {
                match base_vertex {
                    Some(base_vertex) => self.raw.draw_indexed(elements.clone(), *base_vertex, instances.clone()),
                    None => self.raw.draw(elements.clone(), instances.clone()),
                }
                let instances = instances.len() as u64;
                *counters.instances_drawn.get_or_insert(0) += instances;
                *counters.triangles_drawn.get_or_insert(0) += instances * (elements.len() as u64 / 3);
            }
        }
        Ok(())
    }

    fn set_pipeline(&mut self, state: &DrawState) -> Result<()> {
        let built = state.pipeline.native::<GpuPipeline>()?.built_for(&state.resources, state.query.is_some())?;
        if let Raw::Render(pipeline) = &built.raw {
            self.raw.set_pipeline(pipeline);
        }
        let Groups { own, offsets, table } = self.binder.groups(self.context, &built, &state.resources)?;
        self.raw.set_bind_group(0, &own, &offsets);
        if let Some(table) = &table {
            self.raw.set_bind_group(TABLE_GROUP, table, &[]);
        }
        Ok(())
    }

    fn set_fixed_function(&mut self, state: &DrawState) -> Result<()> {
        let (viewport, scissor) = state.viewports[0];
        if changes(&mut self.set.viewport, viewport) {
            let Viewport { origin: [x, y], size: [width, height], depth: [near, far] } = viewport;
            self.raw.set_viewport(x, y, width, height, near, far);
        }
        if changes(&mut self.set.scissor, scissor) {
            let Rect { origin: [x, y], size: [width, height] } = scissor;
            self.raw.set_scissor_rect(x, y, width, height);
        }
        if changes(&mut self.set.stencil_reference, state.stencil_reference) {
            self.raw.set_stencil_reference(state.stencil_reference.into());
        }
        if let Some(IndexBuffer { buffer, format, .. }) = &state.index_buffer {
            let format = convert::index_format(*format);
            if changes(&mut self.set.index_buffer, (buffer.id(), format)) {
                self.raw.set_index_buffer(GpuBuffer::of(buffer)?.slice(..), format);
            }
        }
        Ok(())
    }
}
