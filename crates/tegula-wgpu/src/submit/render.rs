//! Records the steps of a render pass.

use tegula_device::backend::{RenderPass, TileStep, Work};
use tegula_device::{ClearValue, Load, Result, Store, TextureView};

use super::draw::{Drawing, Slice, built_for};
use super::plan::{Step, Target, plan};
use super::resolve::Resolve;
use super::timing::{Interval, Stamps};
use super::{Encoding, multiview, occlusion};
use crate::context::Context;
use crate::lower::Layering;
use crate::resource::{Blit, GpuBuffer, Role, view};

impl Encoding<'_> {
    /// Records the pass at this place of the report.
    pub(super) fn render_pass(&mut self, place: usize, pass: &RenderPass) -> Result<()> {
        self.zero_tile_buffers(pass)?;
        self.pick_draws(pass)?;
        let (steps, layering) = (plan(pass), multiview::layering(self.context, pass));
        let interval = if steps.is_empty() { None } else { self.stopwatch.time(place) };
        if layering == Layering::None {
            self.layer_by_layer(pass, &steps, interval.as_ref())?;
        } else {
            // In a multiview pass, Vulkan writes a timestamp for each view, over the queries that follow.
            self.stamp(interval.as_ref().map(|interval| interval.stamps(true, false)));
            steps.iter().try_for_each(|step| match step.dispatch {
                Some(dispatch) => (0..pass.layers).try_for_each(|layer| self.tile_shader(pass, dispatch, layer, None)),
                None => self.step(pass, step, Slice { layer: 0, layering }, None),
            })?;
            self.stamp(interval.as_ref().map(|interval| interval.stamps(false, true)));
        }
        self.resolve_depth(pass)?;
        for draw in pass.subpasses.iter().flat_map(|subpass| &subpass.draws) {
            if let Work::Direct(triangles) = &draw.work {
                let instances = triangles.instances.len() as u64;
                *self.counters.instances_drawn.get_or_insert(0) += instances;
                *self.counters.triangles_drawn.get_or_insert(0) += instances * (triangles.elements.len() as u64 / 3);
            }
        }
        Ok(())
    }

    fn layer_by_layer(&mut self, pass: &RenderPass, steps: &[Step<'_>], interval: Option<&Interval>) -> Result<()> {
        for layer in 0..pass.layers {
            for (index, step) in steps.iter().enumerate() {
                let is_first = layer == 0 && index == 0;
                let is_last = layer + 1 == pass.layers && index + 1 == steps.len();
                let stamps =
                    interval.filter(|_| is_first || is_last).map(|interval| interval.stamps(is_first, is_last));
                match step.dispatch {
                    Some(dispatch) => self.tile_shader(pass, dispatch, layer, stamps)?,
                    None => self.step(pass, step, Slice { layer, layering: Layering::None }, stamps)?,
                }
            }
        }
        Ok(())
    }

    /// wgpu resolves no depth, so a draw copies the first samples.
    fn resolve_depth(&mut self, pass: &RenderPass) -> Result<()> {
        let context = self.context;
        for attachment in pass.attachments.iter().filter(|attachment| attachment.view.format.is_depth()) {
            let Store::Resolve(target) = &attachment.store else { continue };
            let format = context.profile.format(target.format);
            let pipeline = self.recorder.blitter.pipeline(context, Blit::FirstDepthSample, format)?;
            for layer in 0..pass.layers {
                let of =
                    |whole: &TextureView, role| view(context, &whole.clone().layer(whole.layers.start + layer), role);
                pipeline.draw(
                    context,
                    &mut self.encoder,
                    &of(&attachment.view, Role::Binding)?,
                    &of(target, Role::Attachment)?,
                );
                self.counters.passes_executed += 1;
            }
        }
        Ok(())
    }

    /// Writes timestamps in an empty pass.
    fn stamp(&mut self, stamps: Option<Stamps>) {
        if let Some(stamps) = stamps {
            let timestamp_writes = Some(stamps.of_compute_pass());
            self.encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        }
    }

    fn zero_tile_buffers(&mut self, pass: &RenderPass) -> Result<()> {
        let steps = pass.subpasses.iter().flat_map(|subpass| &subpass.steps);
        let of_tile_shaders = steps.filter_map(|step| match step {
            TileStep::Dispatch(dispatch) => Some(&dispatch.resources),
            TileStep::Clear(..) => None,
        });
        let of_draws = pass.subpasses.iter().flat_map(|subpass| &subpass.states).map(|state| &state.resources);
        let mut zeroed = Vec::new();
        for range in of_tile_shaders.chain(of_draws).flat_map(|resources| resources.buffers()) {
            if range.buffer.bytes_per_tile().is_some() && !zeroed.contains(&range.buffer.id()) {
                zeroed.push(range.buffer.id());
                self.encoder.clear_buffer(GpuBuffer::of(&range.buffer)?, 0, None);
            }
        }
        Ok(())
    }

    fn step(&mut self, pass: &RenderPass, step: &Step<'_>, slice: Slice, stamps: Option<Stamps>) -> Result<()> {
        let context = self.context;
        if let Some((subpass, draws)) = &step.draws {
            self.recorder.binder.spills.clear();
            for run in subpass.draws[draws.clone()].chunk_by(|a, b| a.state == b.state) {
                let state = &subpass.states[run[0].state];
                let built = built_for(context, state, &run[0], slice.layering)?;
                self.spill(&state.resources, built.spilled)?;
            }
        }
        let attach = |target| Attached::new(context, pass, target, slice);
        let colors: Vec<_> = step.colors.iter().map(attach).collect::<Result<_>>()?;
        let depth = step.depth.as_ref().map(attach).transpose()?;
        let is_counting = step.query.is_some() || (colors.is_empty() && depth.is_none());
        let counts = is_counting.then(|| self.count_target.get(context, pass.size, step.samples));
        let count_attachment = counts.as_ref().map(|view| wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations::default(),
        });
        let color_attachments: Vec<_> = colors.iter().map(Attached::color).chain(count_attachment).map(Some).collect();

        let mut raw = self.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(&pass.label),
            color_attachments: &color_attachments,
            depth_stencil_attachment: depth.as_ref().map(|depth| depth.depth(step.depth_is_read_only)),
            timestamp_writes: stamps.as_ref().map(Stamps::of_render_pass),
            multiview_mask: slice.layering.multiview_mask(),
            ..Default::default()
        });
        if let (Some(location), Some(waiting)) = (step.write_back, &self.tile_writes) {
            let pipeline = self.recorder.write_back.get(context, &pass.attachments[step.colors[0].attachment].view)?;
            waiting.draw(context, &mut raw, &pipeline, location);
        }
        let mut drawing = Drawing::new(context, raw, &mut self.recorder.binder, slice);
        if let Some((subpass, draws)) = &step.draws {
            drawing.draw_all(subpass, &subpass.draws[draws.clone()], &self.picked)?;
        }
        *self.counters.draws_issued.get_or_insert(0) += drawing.finish();
        colors.iter().filter_map(|color| color.resolve.as_ref()).for_each(|resolve| resolve.finish(&mut self.encoder));
        self.counters.passes_executed += 1;

        if let (Some(query), Some(counts), Some(totals)) = (step.query, counts, &self.totals) {
            occlusion::add_up(context, &mut self.encoder, &counts, totals.total(query))?;
            self.counters.passes_executed += 1;
        }
        Ok(())
    }
}

/// A target with its wgpu views.
struct Attached<'a> {
    target: &'a Target,
    view: wgpu::TextureView,
    resolve: Option<Resolve>,
}

impl<'a> Attached<'a> {
    fn new(context: &Context, pass: &RenderPass, target: &'a Target, slice: Slice) -> Result<Self> {
        let attachment = &pass.attachments[target.attachment];
        let is_transient = target.transient && context.profile.transient_attachments;
        let (role, layers) = match slice.layering {
            Layering::Multiview(views) => (Role::LayeredAttachment, views),
            _ if is_transient => (Role::TransientAttachment, 1),
            _ => (Role::Attachment, 1),
        };
        let sliced = |whole: &TextureView| {
            let (mut part, first) = (whole.clone(), whole.layers.start + slice.layer);
            part.layers = first..first + layers;
            part
        };
        let resolve = match &attachment.store {
            Store::Resolve(resolved) if target.resolve => Some(Resolve::new(context, &sliced(resolved))?),
            _ => None,
        };
        Ok(Self { target, view: view(context, &sliced(&attachment.view), role)?, resolve })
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
            resolve_target: self.resolve.as_ref().map(|resolve| &resolve.view),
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
