//! Command buffers, and the encoders that validate and record their passes.

mod attachment;
mod bindings;
mod compute;
mod hazards;
mod host_rows;
mod indices;
mod indirect;
pub(crate) mod recorded;
mod render;
mod scope;
mod viewport;

pub use attachment::{Attachment, ClearValue, Load, RenderPassDescriptor, Store};
pub use bindings::Bindings;
pub use compute::ComputeEncoder;
pub use host_rows::HostRows;
pub use indices::{IndexBuffer, IndexFormat};
pub use indirect::{CommandRange, CommandState, DispatchState, IndirectCommand};
pub use render::RenderEncoder;
pub use viewport::{Rect, ViewMapping, Viewport};

use std::ops::Range;

use crate::{Buffer, BufferRange, Device, Result, Submission};
use recorded::Pass;

/// Passes that run in order once they are submitted.
#[derive(Debug)]
#[must_use = "nothing runs until it is submitted"]
pub struct CommandBuffer {
    device: Device,
    passes: Vec<Pass>,
    read_backs: Vec<BufferRange>,
    queries: u32,
}

impl CommandBuffer {
    pub(crate) fn new(device: Device) -> Self {
        Self { device, passes: Vec::new(), read_backs: Vec::new(), queries: 0 }
    }

    /// Records a render pass. If `encode` breaks a rule, the first one is returned and the pass is dropped.
    pub fn render_pass(
        &mut self,
        descriptor: RenderPassDescriptor,
        encode: impl FnOnce(&mut RenderEncoder<'_>),
    ) -> Result<()> {
        let label = descriptor.label.clone();
        let recorded = RenderEncoder::new(&self.device, descriptor).and_then(|mut encoder| {
            encode(&mut encoder);
            encoder.finish()
        });
        let (pass, queries) = recorded.map_err(|violation| violation.of("pass", &label))?;
        self.queries = self.queries.max(queries);
        self.passes.push(Pass::Render(pass));
        Ok(())
    }

    /// Records a compute pass. If `encode` breaks a rule, the first one is returned and the pass is dropped.
    pub fn compute_pass(&mut self, label: &str, encode: impl FnOnce(&mut ComputeEncoder<'_>)) -> Result<()> {
        let mut encoder = ComputeEncoder::new(&self.device, label);
        encode(&mut encoder);
        self.passes.push(Pass::Compute(encoder.finish().map_err(|violation| violation.of("pass", label))?));
        Ok(())
    }

    /// Fills a buffer, or a range of one, with zeros.
    pub fn clear_buffer(&mut self, range: impl Into<BufferRange>) -> Result<()> {
        let range = range.into();
        range.buffer.validate_copy(self.device.id(), range.offset, range.size)?;
        self.passes.push(Pass::ClearBuffer(range));
        Ok(())
    }

    /// Moves the commands in an indirect command buffer's range to the start of that range, in their order, and
    /// shortens the range to them.
    pub fn optimize_commands(&mut self, commands: &Buffer) -> Result<()> {
        indirect::validate(&self.device, commands).map_err(|violation| violation.of("buffer", commands.label()))?;
        self.passes.push(Pass::OptimizeCommands(commands.clone()));
        Ok(())
    }

    /// Adds these bytes, as they are after all passes, to [`Report::read_back`](crate::Report::read_back). Unlike
    /// [`Device::read_buffer`], that waits for no later submission. Offset and length are multiples of four.
    pub fn read_back(&mut self, buffer: &Buffer, bytes: Range<u64>) -> Result<()> {
        let range = buffer.range(bytes);
        buffer.validate_copy(self.device.id(), range.offset, range.size)?;
        self.read_backs.push(range);
        Ok(())
    }

    /// The number of draws, dispatches and other commands that the host has recorded so far.
    ///
    /// Executing indirect commands counts once for each state.
    pub fn command_count(&self) -> usize {
        let count = |pass: &Pass| match pass {
            Pass::Render(pass) => pass.subpasses.iter().map(|subpass| subpass.steps.len() + subpass.draws.len()).sum(),
            Pass::Compute(pass) => pass.dispatches.len(),
            Pass::ClearBuffer(_) | Pass::OptimizeCommands(_) | Pass::ReadBack(_) => 1,
        };
        self.passes.iter().map(count).sum()
    }

    /// Hands the passes to the device.
    pub fn submit(self) -> Result<Submission> {
        self.submit_and_take(&mut [])
    }

    /// Submits, and then moves rows of textures to the host: they get what [`Device::read_texture_rows`] would give, and
    /// the textures hold anything. A device that shares the host's memory can store its tiles straight to them.
    #[doc(hidden)]
    pub fn submit_and_take(mut self, taken: &mut [HostRows<'_>]) -> Result<Submission> {
        for rows in taken.iter() {
            rows.validate(self.device.id()).map_err(|violation| violation.of("texture", rows.view.texture.label()))?;
        }
        self.passes.extend(self.read_backs.into_iter().map(Pass::ReadBack));
        self.device.backend().submit(self.passes, self.queries, taken).map(Submission)
    }
}
