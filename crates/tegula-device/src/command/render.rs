//! The encoder of a render pass.

use std::fmt;
use std::ops::Range;

use super::indirect::{self, CommandState};
use super::recorded::{Commands, Dispatch, Draw, DrawState, RenderPass, Subpass, TileStep, Triangles, Work};
use super::scope::{Scope, tile_targets, validate_targets};
use super::{
    Bindings, ClearValue, IndexBuffer, IndexFormat, Rect, RenderPassDescriptor, ViewMapping, Viewport, viewport,
};
use crate::{Buffer, ComputePipeline, Device, Feature, RenderPipeline, Violation};

/// As many as Metal and Vulkan have.
const MOST_VIEWPORTS: u32 = 16;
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
    viewports: Vec<(Viewport, Rect)>,
    views: Vec<ViewMapping>,
    stencil_reference: u8,
    query: Option<u32>,
    index_buffer: Option<IndexBuffer>,
    /// Whether the next draw needs a new [`DrawState`].
    changed: bool,
    scope: Scope,
    queries: u32,
    fault: Option<Violation>,
}

impl<'a> RenderEncoder<'a> {
    pub(super) fn new(device: &'a Device, descriptor: RenderPassDescriptor) -> Result<Self, Violation> {
        let (size, sample_positions) = (descriptor.validate(device)?, descriptor.sample_grid(device)?);
        let RenderPassDescriptor { label, attachments, layers, .. } = descriptor;
        let (depths, colors): (Vec<_>, _) =
            (0..attachments.len()).partition(|&index| attachments[index].view.format.is_depth());
        let pass = RenderPass { label, size, layers, attachments, sample_positions, subpasses: Vec::new() };
        let whole = Rect { origin: [0; 2], size };
        Ok(Self {
            device,
            scope: Scope::new(device, &pass)?,
            pass,
            subpass: Subpass {
                steps: Vec::new(),
                colors,
                depth: depths.first().copied(),
                states: Vec::new(),
                draws: Vec::new(),
            },
            pipeline: None,
            bindings: Bindings::new(),
            viewports: vec![(whole.into(), whole)],
            views: vec![ViewMapping::default()],
            stencil_reference: 0,
            query: None,
            index_buffer: None,
            changed: true,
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
        self.start_subpass(colors.to_vec(), depth);
    }

    /// Sets every sample of an attachment, as a draw over all of it would.
    pub fn clear(&mut self, attachment: usize, value: ClearValue) {
        let found = self.pass.attachments.get(attachment).ok_or(Violation::Attachments("a target is not among them"));
        let checked = found.and_then(|attachment| value.validate(attachment.view.format));
        self.add_step(checked.map(|()| TileStep::Clear(attachment, value)));
    }

    /// Runs a tile shader: one workgroup for each tile, after the draws before it and before those after it.
    ///
    /// It can read its tile of the attachments, write its tile of the colour targets, and read and write its tile's part of
    /// tile buffers. What it writes to targets lands when it ends, so it reads them as they were before.
    pub fn dispatch_tiles(&mut self, pipeline: &ComputePipeline, bindings: &Bindings) {
        let supported = self.device.capabilities().require(Feature::TileShaders);
        let dispatch =
            supported.and_then(|()| Dispatch::new(self.device, pipeline, bindings, self.scope.tile_counts()));
        self.scope.synchronize_tiles();
        let checked = dispatch.and_then(|dispatch| {
            self.scope.admit(&self.pass, pipeline.program(), &dispatch.resources)?;
            Ok(TileStep::Dispatch(Dispatch { targets: tile_targets(&self.pass, &self.subpass, pipeline)?, ..dispatch }))
        });
        self.add_step(checked);
    }

    fn add_step(&mut self, step: Result<TileStep, Violation>) {
        self.start_subpass(self.subpass.colors.clone(), self.subpass.depth);
        let added = step.map(|step| self.subpass.steps.push(step));
        self.check(added);
    }

    fn start_subpass(&mut self, colors: Vec<usize>, depth: Option<usize>) {
        let steps = if self.subpass.draws.is_empty() { std::mem::take(&mut self.subpass.steps) } else { Vec::new() };
        let next = Subpass { steps, colors, depth, states: Vec::new(), draws: Vec::new() };
        self.pass.subpasses.push(std::mem::replace(&mut self.subpass, next));
        self.scope.synchronize_tiles();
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

    /// Sets where clip space lands, in the first viewport.
    pub fn set_viewport(&mut self, viewport: Viewport) {
        self.viewports[0].0 = viewport;
        self.validate_viewports();
    }

    /// Sets the pixels that draws may touch, in the first viewport.
    pub fn set_scissor(&mut self, scissor: Rect) {
        self.viewports[0].1 = scissor;
        self.validate_viewports();
    }

    /// Replaces all viewports, each with its scissor.
    pub fn set_viewports(&mut self, viewports: &[(Viewport, Rect)]) {
        match viewports.len() {
            0 => return self.check(Err(Violation::Zero { what: "the number of viewports" })),
            1 => {}
            count => {
                self.check(self.device.capabilities().require(Feature::MultipleViewports));
                self.check(Violation::limit("the number of viewports", count as u64, MOST_VIEWPORTS));
            }
        }
        self.viewports = viewports.to_vec();
        self.validate_viewports();
    }

    /// Makes each later draw produce one view per mapping, up to its pipeline's amplification count.
    pub fn set_amplification(&mut self, views: &[ViewMapping]) {
        match views.len() {
            0 => return self.check(Err(Violation::Zero { what: "the amplification count" })),
            1 => {}
            _ => self.check(self.device.capabilities().require(Feature::VertexAmplification)),
        }
        self.views = views.to_vec();
        self.changed = true;
    }

    fn validate_viewports(&mut self) {
        self.check(self.viewports.iter().try_for_each(|&each| viewport::validate(each, self.pass.size)));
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
        let recorded = self.record(Triangles::new(vertices, None, instances).map(Work::Direct));
        self.check(recorded);
    }

    /// Draws a triangle for every three entries of the index buffer, once per instance.
    pub fn draw_indexed(&mut self, indices: Range<u32>, base_vertex: i32, instances: Range<u32>) {
        let set = self.index_buffer.as_ref().ok_or(Violation::Unset("index buffer"));
        let in_range = set.and_then(|set| Violation::range("a draw's range of indices", indices.end, set.count()));
        let work = Triangles::new(indices, Some(base_vertex), instances).map(Work::Direct);
        let recorded = in_range.and_then(|()| self.record(work));
        self.check(recorded);
    }

    /// Runs the [`IndirectCommand`](crate::IndirectCommand)s in the range of `commands`, state by state. Those of
    /// other states are skipped.
    ///
    /// They take the encoder's viewports, amplification, stencil reference and query. Its pipeline, bindings and index
    /// buffer stay as they are.
    pub fn execute_commands(&mut self, commands: &Buffer, states: &[CommandState]) {
        let own = (self.pipeline.take(), self.bindings.clone(), self.index_buffer.take());
        let recorded = self.record_commands(commands, states);
        self.check(recorded);
        (self.pipeline, self.bindings, self.index_buffer) = own;
        self.changed = true;
    }

    fn record_commands(&mut self, buffer: &Buffer, states: &[CommandState]) -> Result<(), Violation> {
        indirect::validate(self.device, buffer)?;
        self.scope.admit_commands(buffer)?;
        states.iter().enumerate().try_for_each(|(place, state)| {
            let commands = Commands::new(buffer, state.number, state.capacity, place == 0)?;
            self.set_pipeline(&state.pipeline);
            self.set_bindings(&state.bindings);
            self.index_buffer = state.index_buffer.clone();
            self.record(Some(Work::Indirect(commands)))
        })
    }

    fn check(&mut self, outcome: Result<(), Violation>) {
        self.fault = self.fault.take().or(outcome.err());
    }

    /// The state is checked even if there is no work.
    fn record(&mut self, work: Option<Work>) -> Result<(), Violation> {
        if self.changed {
            let state = self.current_state()?;
            self.subpass.states.push(state);
            self.changed = false;
        }
        self.subpass.draws.extend(work.map(|work| Draw { state: self.subpass.states.len() - 1, work }));
        Ok(())
    }

    fn current_state(&mut self) -> Result<DrawState, Violation> {
        let pipeline = self.pipeline.clone().ok_or(Violation::Unset("pipeline"))?;
        pipeline.check_owner(self.device.id())?;
        pipeline.descriptor().require(self.device.capabilities())?;
        validate_targets(&self.pass, &self.subpass, &pipeline)?;
        Violation::limit("the amplification count", self.views.len() as u64, pipeline.descriptor().amplification)?;
        let resources = self.bindings.resolve(self.device, pipeline.program())?;
        self.scope.admit(&self.pass, pipeline.program(), &resources)?;
        self.scope.admit_draw(&self.pass, &self.subpass, &pipeline, &resources)?;
        if let Some(IndexBuffer { buffer, .. }) = &self.index_buffer {
            buffer.check_owner(self.device.id())?;
            self.scope.admit_indices(buffer)?;
        }
        Ok(DrawState {
            pipeline,
            resources,
            viewports: self.viewports.clone(),
            views: self.views.clone(),
            stencil_reference: self.stencil_reference,
            query: self.query,
            index_buffer: self.index_buffer.clone(),
        })
    }

    /// Returns the pass and the number of occlusion queries that it needs.
    pub(super) fn finish(mut self) -> Result<(RenderPass, u32), Violation> {
        self.pass.subpasses.push(self.subpass);
        self.pass.subpasses.retain(|subpass| !subpass.draws.is_empty() || !subpass.steps.is_empty());
        self.fault.map_or(Ok((self.pass, self.queries)), Err)
    }
}

impl fmt::Debug for RenderEncoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RenderEncoder").field("pass", &self.pass.label).finish_non_exhaustive()
    }
}
