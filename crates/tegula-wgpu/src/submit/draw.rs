//! Records the draws of one wgpu render pass.

use std::ops::Range;
use std::sync::Arc;

use tegula_device::backend::{Draw, DrawState, IndexBuffer, Subpass, Triangles, Work};
use tegula_device::{Buffer, Rect, Result, Viewport};

use super::bind::{Binder, Groups};
use super::indirect::{self, Picked, Picks};
use super::views::{Pulled, View, pulled, views_in_layer};
use crate::context::Context;
use crate::convert;
use crate::lower::{Layering, TABLE_GROUP, VIEW_GROUP};
use crate::pipeline::{Built, GpuPipeline, Raw, Setting, pulls_indices};
use crate::resource::GpuBuffer;

/// The layers of a render pass that one wgpu pass draws to.
#[derive(Clone, Copy)]
pub(super) struct Slice {
    /// The first, and without multiview the only one.
    pub(super) layer: u32,
    pub(super) layering: Layering,
}

/// A wgpu pass that is being recorded.
pub(super) struct Drawing<'a> {
    context: &'a Context,
    raw: wgpu::RenderPass<'a>,
    binder: &'a mut Binder,
    slice: Slice,
    set: Set,
    /// The draws that wgpu was given.
    issued: u64,
}

/// What the pass was last told. wgpu leaves out repeated pipelines and bind groups itself, but not these.
#[derive(Default)]
struct Set {
    viewport: Option<Viewport>,
    scissor: Option<Rect>,
    stencil_reference: Option<u8>,
    index_buffer: Option<(u64, wgpu::IndexFormat)>,
    view: Option<View>,
}

/// Notes `value` as set, and tells whether it is new.
fn changes<T: Copy + PartialEq>(set: &mut Option<T>, value: T) -> bool {
    set.replace(value) != Some(value)
}

/// The variant of its pipeline that `draw` needs. An indirect draw has a state to itself.
pub(super) fn setting(context: &Context, state: &DrawState, draw: &Draw, layering: Layering) -> Setting {
    let pulls_commands =
        matches!(draw.work, Work::Indirect(_)) && pulls_indices(&context.profile, state.pipeline.program());
    Setting { counting: state.query.is_some(), layering, pulls_commands }
}

pub(super) fn built_for(context: &Context, state: &DrawState, draw: &Draw, layering: Layering) -> Result<Arc<Built>> {
    state.pipeline.native::<GpuPipeline>()?.built_for(&state.resources, setting(context, state, draw, layering))
}

impl<'a> Drawing<'a> {
    pub(super) fn new(context: &'a Context, raw: wgpu::RenderPass<'a>, binder: &'a mut Binder, slice: Slice) -> Self {
        Self { context, raw, binder, slice, set: Set::default(), issued: 0 }
    }

    /// Ends the wgpu pass, and returns the number of its draws.
    pub(super) fn finish(self) -> u64 {
        self.issued
    }

    pub(super) fn draw_all(&mut self, subpass: &Subpass, draws: &[Draw], picks: &Picks) -> Result<()> {
        for run in draws.chunk_by(|a, b| a.state == b.state) {
            let state = &subpass.states[run[0].state];
            let views = views_in_layer(state, self.slice.layer);
            if views.is_empty() {
                continue;
            }
            let built = built_for(self.context, state, &run[0], self.slice.layering)?;
            self.set_state(state, &built)?;
            for (draw, &view) in run.iter().flat_map(|draw| views.iter().map(move |view| (draw, view))) {
                self.set_viewport(state.viewports[view.viewport as usize]);
                match &draw.work {
                    Work::Direct(triangles) => self.draw(state, &built, triangles, view)?,
                    Work::Indirect(commands) => {
                        self.draw_picked(state, &built, &picks[&indirect::key(commands)], view)?
                    }
                }
            }
        }
        Ok(())
    }

    fn draw_picked(&mut self, state: &DrawState, built: &Built, picked: &Picked, view: View) -> Result<()> {
        let (indices, most_bytes) =
            (state.index_buffer.as_ref(), self.context.profile.limits.max_storage_buffer_binding_size);
        let index_bytes = indices.map_or(0, |indices| indices.format.bytes() as u32);
        let window = indices.map(|indices| (&indices.buffer, 0..indices.buffer.size().min(most_bytes / 4 * 4)));
        let view = View { index_bytes, command_places: picked.places(), ..view };
        self.set_view(built, view, window, built.pulls_indices.then_some(&picked.arguments))?;
        self.issued += u64::from(picked.draw(&mut self.raw));
        Ok(())
    }

    fn draw(&mut self, state: &DrawState, built: &Built, draw: &Triangles, view: View) -> Result<()> {
        if built.pulls_indices {
            let (indices, most_bytes) =
                (state.index_buffer.as_ref(), self.context.profile.limits.max_storage_buffer_binding_size);
            for Pulled { view, corners, instances, window } in pulled(draw, indices, view, most_bytes) {
                self.set_view(built, view, indices.map(|indices| &indices.buffer).zip(window), None)?;
                self.raw.draw(0..corners, instances);
                self.issued += 1;
            }
            return Ok(());
        }
        if changes(&mut self.set.view, view) {
            self.set_view(built, view, None, None)?;
        }
        self.issued += 1;
        match draw.base_vertex {
            Some(base_vertex) => self.raw.draw_indexed(draw.elements.clone(), base_vertex, draw.instances.clone()),
            None => self.raw.draw(draw.elements.clone(), draw.instances.clone()),
        }
        Ok(())
    }

    fn set_view(
        &mut self,
        built: &Built,
        view: View,
        indices: Option<(&Buffer, Range<u64>)>,
        commands: Option<&wgpu::Buffer>,
    ) -> Result<()> {
        if let Some((group, offset)) = self.binder.view_group(self.context, built, view, indices, commands)? {
            self.raw.set_bind_group(VIEW_GROUP, &group, &[offset]);
        }
        Ok(())
    }

    fn set_state(&mut self, state: &DrawState, built: &Built) -> Result<()> {
        if let Raw::Render(pipeline) = &built.raw {
            self.raw.set_pipeline(pipeline);
        }
        let Groups { own, offsets, table } =
            self.binder.groups(self.context, built, &state.resources, self.slice.layer)?;
        self.raw.set_bind_group(0, &own, &offsets);
        if let Some(table) = &table {
            self.raw.set_bind_group(TABLE_GROUP, table, &[]);
        }
        built.emulation.iter().for_each(|emulation| emulation.set_for_draws(&mut self.raw));
        self.set.view = None;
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

    fn set_viewport(&mut self, (viewport, scissor): (Viewport, Rect)) {
        if changes(&mut self.set.viewport, viewport) {
            let Viewport { origin: [x, y], size: [width, height], depth: [near, far] } = viewport;
            self.raw.set_viewport(x, y, width, height, near, far);
        }
        if changes(&mut self.set.scissor, scissor) {
            let Rect { origin: [x, y], size: [width, height] } = scissor;
            self.raw.set_scissor_rect(x, y, width, height);
        }
    }
}
