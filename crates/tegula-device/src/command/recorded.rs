//! Commands after validation, as back ends receive them.

use std::ops::Range;
use std::sync::Arc;

use super::{Attachment, ClearValue, IndexBuffer, Rect, ViewMapping, Viewport};
use crate::backend::Program;
use crate::{Buffer, BufferRange, ComputePipeline, RenderPipeline, Sampler, TextureTable, TextureView};

/// One pass of a command buffer.
#[derive(Debug)]
pub enum Pass {
    /// Draws.
    Render(RenderPass),
    /// Dispatches.
    Compute(ComputePass),
    /// Fills part of a buffer with zeros.
    ClearBuffer(BufferRange),
    /// Removes the gaps in an indirect command buffer's range.
    OptimizeCommands(Buffer),
    /// Copies part of a buffer into the report. These come after all other passes, and have no times.
    ReadBack(BufferRange),
}

impl Pass {
    /// The pass's label.
    pub fn label(&self) -> &str {
        match self {
            Self::Render(pass) => &pass.label,
            Self::Compute(pass) => &pass.label,
            Self::ClearBuffer(_) => "clear buffer",
            Self::OptimizeCommands(_) => "optimize commands",
            Self::ReadBack(_) => "read back",
        }
    }

    /// The program of each state and dispatch.
    pub fn programs(&self) -> Vec<&Program> {
        let mut programs = Vec::new();
        match self {
            Self::Render(pass) => {
                for Subpass { steps, states, .. } in &pass.subpasses {
                    programs.extend(states.iter().map(|state| state.pipeline.program()));
                    programs.extend(steps.iter().filter_map(|step| match step {
                        TileStep::Dispatch(dispatch) => Some(dispatch.pipeline.program()),
                        TileStep::Clear(..) => None,
                    }));
                }
            }
            Self::Compute(pass) => programs.extend(pass.dispatches.iter().map(|dispatch| dispatch.pipeline.program())),
            Self::ClearBuffer(_) | Self::OptimizeCommands(_) | Self::ReadBack(_) => {}
        }
        programs
    }
}

/// Attachments that are loaded once, drawn to by one subpass after another, and stored once.
#[derive(Debug)]
#[non_exhaustive]
pub struct RenderPass {
    /// The pass's label.
    pub label: String,
    /// Width and height of every attachment.
    pub size: [u32; 2],
    /// The layers of every attachment that are drawn to.
    pub layers: u32,
    /// The attachments. Each view stands for its first level, and for as many layers as the pass has.
    pub attachments: Vec<Attachment>,
    /// Where four samples lie in their pixel, in sixteenths, unless in the standard pattern.
    pub sample_positions: Option<[[u8; 2]; 4]>,
    /// The subpasses that hold steps or draws.
    pub subpasses: Vec<Subpass>,
}

impl RenderPass {
    /// The attachment that `view` shows, if any. Reading it at one's own pixel is a read of tile memory.
    pub fn attachment_of(&self, view: &TextureView) -> Option<usize> {
        self.attachments.iter().position(|attachment| attachment.view.texture == view.texture)
    }
}

/// Draws to some of a pass's attachments.
#[derive(Debug)]
#[non_exhaustive]
pub struct Subpass {
    /// What happens in each tile before the draws.
    pub steps: Vec<TileStep>,
    /// The attachment behind each colour target.
    pub colors: Vec<usize>,
    /// The attachment behind the depth target.
    pub depth: Option<usize>,
    /// The states that the draws use.
    pub states: Vec<DrawState>,
    /// The draws, in order.
    pub draws: Vec<Draw>,
}

/// Something that a render pass does to whole tiles.
#[derive(Debug)]
pub enum TileStep {
    /// Sets every sample of the attachment with this index.
    Clear(usize, ClearValue),
    /// Runs a tile shader: one workgroup for each tile of each layer.
    Dispatch(Dispatch),
}

/// Everything that consecutive draws share.
#[derive(Debug)]
#[non_exhaustive]
pub struct DrawState {
    /// The pipeline.
    pub pipeline: RenderPipeline,
    /// What it reads and writes.
    pub resources: BoundResources,
    /// For each viewport: where clip space lands, and the pixels that may be touched. There is at least one.
    pub viewports: Vec<(Viewport, Rect)>,
    /// One for each view. A triangle that lands in a layer or viewport that does not exist is dropped.
    pub views: Vec<ViewMapping>,
    /// The stencil test's reference.
    pub stencil_reference: u8,
    /// The occlusion query that counts passing samples.
    pub query: Option<u32>,
    /// The indices of indexed draws.
    pub index_buffer: Option<IndexBuffer>,
}

/// Something to draw with one state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Draw {
    /// An index into [`Subpass::states`].
    pub state: usize,
    /// What is drawn.
    pub work: Work,
}

/// Who says what a [`Draw`] draws.
#[derive(Clone, Debug)]
pub enum Work {
    /// The host did.
    Direct(Triangles),
    /// A buffer will. Its contents are not validated.
    Indirect(Commands),
}

/// The commands of one state in an indirect command buffer. Draws are indexed if the state has an index buffer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Commands {
    /// The buffer, which has at least one slot.
    pub buffer: Buffer,
    /// The number that the commands hold. Never zero.
    pub state: u32,
    /// The most that are run. Never zero, and no more than the slots.
    pub capacity: u32,
    /// Whether this is the first state of an execution, which counts the range's overflow.
    pub is_first: bool,
}

/// A list of triangles, drawn once per instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Triangles {
    /// Places in the index buffer, or vertex indices if the draw is not indexed. Never empty; a multiple of three.
    pub elements: Range<u32>,
    /// For an indexed draw, what is added to each index.
    pub base_vertex: Option<i32>,
    /// The instance indices. Never empty.
    pub instances: Range<u32>,
}

impl Triangles {
    /// The whole triangles among `elements`, unless that draws nothing.
    pub fn new(elements: Range<u32>, base_vertex: Option<i32>, instances: Range<u32>) -> Option<Self> {
        let elements = elements.start..elements.start + elements.len() as u32 / 3 * 3;
        (!elements.is_empty() && !instances.is_empty()).then_some(Self { elements, base_vertex, instances })
    }
}

/// Dispatches, each of which sees what the earlier ones wrote.
#[derive(Debug)]
#[non_exhaustive]
pub struct ComputePass {
    /// The pass's label.
    pub label: String,
    /// The dispatches, in order.
    pub dispatches: Vec<Dispatch<Workgroups>>,
}

/// Who says which workgroups a dispatch of a compute pass runs.
#[derive(Debug)]
pub enum Workgroups {
    /// The host did: this many along each axis.
    Direct([u32; 3]),
    /// A buffer will. Its contents are not validated.
    Indirect(Commands),
}

/// A grid of workgroups.
#[derive(Debug)]
#[non_exhaustive]
pub struct Dispatch<W = [u32; 3]> {
    /// The pipeline.
    pub pipeline: ComputePipeline,
    /// What it reads and writes.
    pub resources: BoundResources,
    /// Workgroups along each axis. None is zero.
    pub workgroups: W,
    /// For a tile shader, each colour target that it writes: its location and its attachment. They have one sample count.
    pub targets: Vec<(u32, usize)>,
}

/// The resources that a pipeline uses.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoundResources {
    /// One entry for each of the module's bindings; `None` where the pipeline does not use it.
    pub bindings: Vec<Option<Resource>>,
    /// The texture table, if the pipeline samples it.
    pub table: Option<TextureTable>,
    /// The entries of the table that are sampled. Empty where tables are native.
    pub table_entries: Vec<u32>,
}

impl BoundResources {
    /// The ranges of buffers among the bindings.
    pub fn buffers(&self) -> impl Iterator<Item = &BufferRange> {
        self.bindings
            .iter()
            .filter_map(|resource| if let Some(Resource::Buffer(range)) = resource { Some(range) } else { None })
    }
}

/// Something that is bound.
#[derive(Clone, Debug)]
pub enum Resource {
    /// Part of a buffer.
    Buffer(BufferRange),
    /// Constant data that travels with the commands, as 32-bit words.
    Bytes(Arc<[u32]>),
    /// A texture.
    Texture(TextureView),
    /// A sampler.
    Sampler(Sampler),
}
