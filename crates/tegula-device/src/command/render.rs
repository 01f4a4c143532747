//! The encoder of a render pass.

use std::ops::Range;

use super::hazards::Hazards;
use super::recorded::{BoundResources, Draw, DrawState, IndexBuffer, RenderPass, Resource, Subpass};
use super::{Bindings, IndexFormat, Rect, RenderPassDescriptor, Viewport};
use crate::{Buffer, Device, Feature, RenderPipeline, Violation};

/// Occlusion queries in a command buffer: WebGPU's limit for one query set.
const MOST_QUERIES: u32 = 4096;

/// Records draws. State stays set until it is set again, also across subpasses.
///
/// At first the targets are all attachments, and the viewport and scissor cover them.
pub struct RenderEncoder<'a> {
    device: &'a Device,
    pass: RenderPass,
    subpass: Subpass,
    pipeline: Option<RenderPipeline>,
    bindings: Bindings,
    viewport: Viewport,
    scissor: Rect,
    stencil_reference: u8,
    query: Option<u32>,
    index_buffer: Option<IndexBuffer>,
    /// Whether the next draw needs a new [`DrawState`].
    changed: bool,
    hazards: Hazards,
    queries: u32,
    fault: Option<Violation>,
}

impl<'a> RenderEncoder<'a> {
    pub(super) fn new(device: &'a Device, descriptor: RenderPassDescriptor) -> Result<Self, Violation> {
        let size = descriptor.validate(device.id())?;
        let RenderPassDescriptor { label, attachments } = descriptor;
        let mut hazards = Hazards::default();
        for view in attachments.iter().flat_map(|attachment| attachment.written()) {
            hazards.touch(view.texture.id(), view.texture.label(), true)?;
            if view.is_memoryless() {
                device.capabilities().require(Feature::MemorylessAttachments)?;
            }
        }
        let (depths, colors): (Vec<_>, _) =
            (0..attachments.len()).partition(|&index| attachments[index].view.format.is_depth());
        Ok(Self {
            device,
            pass: RenderPass { label, size, attachments, subpasses: Vec::new() },
            subpass: Subpass { colors, depth: depths.first().copied(), states: Vec::new(), draws: Vec::new() },
            pipeline: None,
            bindings: Bindings::new(),
            viewport: Viewport { origin: [0.0; 2], size: size.map(|side| side as f32), depth: [0.0, 1.0] },
            scissor: Rect { origin: [0; 2], size },
            stencil_reference: 0,
            query: None,
            index_buffer: None,
            changed: true,
            hazards,
            queries: 0,
            fault: None,
        })
    }

    /// Starts a subpass that draws to these attachments, given by their place in the descriptor.
    ///
    /// Its shaders can read their own pixel of the pass's other attachments, as earlier subpasses left them.
    pub fn set_targets(&mut self, colors: &[usize], depth: Option<usize>) {
        let targets: Vec<usize> = colors.iter().copied().chain(depth).collect();
        if targets.iter().any(|&index| index >= self.pass.attachments.len()) {
            return self.check(Err(Violation::Attachments("a target is not among them")));
        }
        if (1..targets.len()).any(|end| targets[..end].contains(&targets[end])) {
            return self.check(Err(Violation::Attachments("a target is named twice")));
        }
        let next = Subpass { colors: colors.to_vec(), depth, states: Vec::new(), draws: Vec::new() };
        let ended = std::mem::replace(&mut self.subpass, next);
        self.pass.subpasses.push(ended);
        self.changed = true;
    }

    /// Sets the pipeline.
    pub fn set_pipeline(&mut self, pipeline: &RenderPipeline) {
        self.changed |= self.pipeline.as_ref() != Some(pipeline);
        self.pipeline = Some(pipeline.clone());
    }

    /// Replaces all bound resources.
    pub fn set_bindings(&mut self, bindings: &Bindings) {
        self.bindings = bindings.clone();
        self.changed = true;
    }

    /// Sets the buffer that indexed draws read.
    pub fn set_index_buffer(&mut self, buffer: &Buffer, format: IndexFormat) {
        self.changed |= !self.index_buffer.as_ref().is_some_and(|set| set.buffer == *buffer && set.format == format);
        self.index_buffer = Some(IndexBuffer { buffer: buffer.clone(), format });
    }

    /// Sets where clip space lands.
    pub fn set_viewport(&mut self, viewport: Viewport) {
        let Viewport { origin, size, depth: [near, far] } = viewport;
        let inside = |axis: usize| {
            origin[axis] >= 0.0 && size[axis] > 0.0 && origin[axis] + size[axis] <= self.pass.size[axis] as f32
        };
        let valid = inside(0) && inside(1) && 0.0 <= near && near <= far && far <= 1.0;
        self.check(if valid { Ok(()) } else { Err(Violation::Viewport) });
        self.viewport = viewport;
        self.changed = true;
    }

    /// Sets the pixels that draws may touch.
    pub fn set_scissor(&mut self, scissor: Rect) {
        for axis in 0..2 {
            let end = u64::from(scissor.origin[axis]) + u64::from(scissor.size[axis]);
            self.check(Violation::range("the scissor", end, self.pass.size[axis]));
        }
        self.scissor = scissor;
        self.changed = true;
    }

    /// Sets the stencil test's reference.
    pub fn set_stencil_reference(&mut self, reference: u8) {
        self.stencil_reference = reference;
        self.changed = true;
    }

    /// Adds the samples of later draws that pass the depth and stencil tests to this entry of
    /// [`Report::visible_samples`](crate::Report::visible_samples), or stops counting.
    pub fn set_occlusion_query(&mut self, query: Option<u32>) {
        self.queries = self.queries.max(query.map_or(0, |index| index.saturating_add(1)));
        self.check(Violation::limit("the number of occlusion queries", self.queries, MOST_QUERIES));
        self.query = query;
        self.changed = true;
    }

    /// Draws a triangle for every three vertex indices, once per instance.
    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) {
        let recorded = self.record(vertices, None, instances);
        self.check(recorded);
    }

    /// Draws a triangle for every three entries of the index buffer, once per instance.
    pub fn draw_indexed(&mut self, indices: Range<u32>, base_vertex: i32, instances: Range<u32>) {
        let in_range = self.index_buffer.as_ref().ok_or(Violation::Unset("index buffer")).and_then(|set| {
            Violation::range("a draw's range of indices", indices.end, set.buffer.size() / set.format.bytes())
        });
        let recorded = in_range.and_then(|()| self.record(indices, Some(base_vertex), instances));
        self.check(recorded);
    }

    fn check(&mut self, outcome: Result<(), Violation>) {
        self.fault = self.fault.take().or(outcome.err());
    }

    fn record(
        &mut self,
        elements: Range<u32>,
        base_vertex: Option<i32>,
        instances: Range<u32>,
    ) -> Result<(), Violation> {
        if self.changed {
            let state = self.current_state()?;
            self.subpass.states.push(state);
            self.changed = false;
        }
        let elements = elements.start..elements.start + elements.len() as u32 / 3 * 3;
        if !elements.is_empty() && !instances.is_empty() {
            self.subpass.draws.push(Draw { state: self.subpass.states.len() - 1, elements, base_vertex, instances });
        }
        Ok(())
    }

    fn current_state(&mut self) -> Result<DrawState, Violation> {
        let pipeline = self.pipeline.clone().ok_or(Violation::Unset("pipeline"))?;
        pipeline.check_owner(self.device.id())?;
        self.validate_targets(&pipeline)?;
        let resources = self.bindings.resolve(self.device, pipeline.program())?;
        self.hazards.touch_all(pipeline.program(), &resources, |view| self.pass.attachment_of(view).is_some())?;
        self.validate_pixel_reads(&pipeline, &resources)?;
        if let Some(IndexBuffer { buffer, .. }) = &self.index_buffer {
            buffer.check_owner(self.device.id())?;
            self.hazards.touch(buffer.id(), buffer.label(), false)?;
        }
        Ok(DrawState {
            pipeline,
            resources,
            viewport: self.viewport,
            scissor: self.scissor,
            stencil_reference: self.stencil_reference,
            query: self.query,
            index_buffer: self.index_buffer.clone(),
        })
    }

    fn validate_targets(&self, pipeline: &RenderPipeline) -> Result<(), Violation> {
        let wanted = pipeline.descriptor();
        let view = |index: &usize| &self.pass.attachments[*index].view;
        let colors: Vec<_> = self.subpass.colors.iter().map(|index| view(index).format).collect();
        let depth = self.subpass.depth.iter().map(|index| view(index).format).next();
        let mut samples = self.subpass.colors.iter().chain(&self.subpass.depth).map(|index| view(index).samples());
        let problem = if !wanted.colors.iter().map(|target| target.format).eq(colors.iter().copied()) {
            format!("the colour targets are {colors:?}")
        } else if wanted.depth.map(|state| state.format) != depth {
            format!("the depth target is {depth:?}")
        } else if let Some(count) = samples.find(|&count| count != wanted.samples) {
            format!("a target has {count} samples")
        } else {
            return Ok(());
        };
        Err(Violation::Targets { pipeline: pipeline.label().to_owned(), problem })
    }

    fn validate_pixel_reads(&self, pipeline: &RenderPipeline, resources: &BoundResources) -> Result<(), Violation> {
        let capabilities = self.device.capabilities();
        let program = pipeline.program();
        for (index, _) in program.bindings().filter(|&(index, _)| program.reads_own_pixel(index)) {
            let Some(Resource::Texture(view)) = &resources.bindings[index] else { continue };
            if view.size() != self.pass.size {
                return Err(view.texture.refusal("of another size than the pass", "read at a fragment's own pixel"));
            }
            let Some(attachment) = self.pass.attachment_of(view) else { continue };
            let attached = &self.pass.attachments[attachment].view;
            if (view.levels.start, view.layers.start) != (attached.levels.start, attached.layers.start) {
                return Err(Violation::Hazard(view.texture.label().to_owned()));
            }
            capabilities.require(Feature::ProgrammableBlending)?;
            let writes_depth = pipeline.descriptor().depth.is_some_and(|state| state.write || state.stencil.is_some());
            if self.subpass.colors.contains(&attachment) || (self.subpass.depth == Some(attachment) && writes_depth) {
                capabilities.require(Feature::RasterOrderGroups)?;
            }
        }
        Ok(())
    }

    /// Returns the pass and the number of occlusion queries that it needs.
    pub(super) fn finish(mut self) -> Result<(RenderPass, u32), Violation> {
        self.pass.subpasses.push(self.subpass);
        self.pass.subpasses.retain(|subpass| !subpass.draws.is_empty());
        self.fault.map_or(Ok((self.pass, self.queries)), Err)
    }
}
