//! Indirect command buffers: draws or dispatches that a kernel writes, and a later step executes.
//!
//! Such a buffer is an ordinary [`Buffer`] that holds a [`CommandRange`] and then its slots. Shaders know it as
//! `Commands`, and a slot as `Command`, from the prelude.

use bytemuck::{Pod, Zeroable};

use super::recorded::Commands;
use super::{Bindings, IndexBuffer, IndexFormat};
use crate::{Buffer, ComputePipeline, Device, Feature, RenderPipeline, Violation};

/// The slots of an indirect command buffer that are executed. It comes first in the buffer.
///
/// For packed encoding, kernels take slots by adding to `count`. What that puts past the buffer's end is counted in
/// [`Report::commands_dropped`](crate::Report::commands_dropped).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct CommandRange {
    /// The first slot.
    pub first: u32,
    /// How many slots follow, with that one.
    pub count: u32,
}

/// One slot of an indirect command buffer. A dispatch has only `state`, `count` and `first`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct IndirectCommand {
    /// The [`CommandState`] or [`DispatchState`] with its pipeline and buffers, counted from 1. A slot with 0 is a gap.
    pub state: u32,
    /// Indices, or vertices if the state has no index buffer. For a dispatch, workgroups along x.
    pub count: u32,
    /// Instances.
    pub instance_count: u32,
    /// The first index or vertex. For a dispatch, what `command_argument()` returns.
    pub first: u32,
    /// What is added to each index.
    pub base_vertex: i32,
    /// The first instance.
    pub first_instance: u32,
    /// The commands of one state run in the order of their slots. Packed slots differ from run to run, so the CPU device
    /// first sorts draws by this key, then by `first` and `first_instance`.
    pub order: [u32; 2],
}

impl IndirectCommand {
    /// The size of a buffer with this many slots.
    pub fn buffer_size(slots: u32) -> u64 {
        size_of::<CommandRange>() as u64 + u64::from(slots) * size_of::<Self>() as u64
    }

    /// The slots of `buffer`.
    pub fn slots_in(buffer: &Buffer) -> u32 {
        let slots = buffer.size().saturating_sub(Self::buffer_size(0)) / size_of::<Self>() as u64;
        slots.try_into().unwrap_or(u32::MAX)
    }
}

/// A pipeline and its buffers, which indirect commands name by number.
#[derive(Clone, Debug)]
#[must_use]
pub struct CommandState {
    pub(super) number: u32,
    pub(super) pipeline: RenderPipeline,
    pub(super) bindings: Bindings,
    pub(super) index_buffer: Option<IndexBuffer>,
    pub(super) capacity: u32,
}

impl CommandState {
    /// The state of the commands that hold this `number`, which is not 0.
    pub fn new(number: u32, pipeline: &RenderPipeline, bindings: &Bindings) -> Self {
        Self { number, pipeline: pipeline.clone(), bindings: bindings.clone(), index_buffer: None, capacity: u32::MAX }
    }

    /// Makes its commands indexed draws.
    pub fn indices(self, buffer: &Buffer, format: IndexFormat) -> Self {
        Self { index_buffer: Some(IndexBuffer { buffer: buffer.clone(), format }), ..self }
    }

    /// The most commands that name it. By default that is every slot, which costs a GPU memory, and time if it has no
    /// indirect count.
    pub fn capacity(self, capacity: u32) -> Self {
        Self { capacity, ..self }
    }
}

/// A compute pipeline and its resources, which indirect commands name by number.
#[derive(Clone, Debug)]
#[must_use]
pub struct DispatchState {
    pub(super) number: u32,
    pub(super) pipeline: ComputePipeline,
    pub(super) bindings: Bindings,
    pub(super) capacity: u32,
}

impl DispatchState {
    /// The state of the commands that hold this `number`, which is not 0.
    pub fn new(number: u32, pipeline: &ComputePipeline, bindings: &Bindings) -> Self {
        Self { number, pipeline: pipeline.clone(), bindings: bindings.clone(), capacity: u32::MAX }
    }

    /// The most commands that name it. By default that is every slot, which costs a GPU memory.
    pub fn capacity(self, capacity: u32) -> Self {
        Self { capacity, ..self }
    }
}

impl Commands {
    pub(super) fn new(buffer: &Buffer, state: u32, capacity: u32, is_first: bool) -> Result<Self, Violation> {
        if state == 0 || capacity == 0 {
            return Err(Violation::Zero { what: "the number or capacity of a command state" });
        }
        Ok(Self { buffer: buffer.clone(), state, capacity: capacity.min(IndirectCommand::slots_in(buffer)), is_first })
    }
}

/// Checks that `buffer` can hold commands for `device`.
pub(super) fn validate(device: &Device, buffer: &Buffer) -> Result<(), Violation> {
    device.capabilities().require(Feature::IndirectCommands)?;
    buffer.check_owner(device.id())?;
    buffer.refuse_if_tiled("an indirect command buffer")?;
    Violation::range("the first indirect command", IndirectCommand::buffer_size(1), buffer.size())?;
    Violation::limit(
        "the size of an indirect command buffer",
        buffer.size(),
        device.capabilities().limits().binding_size,
    )
}
