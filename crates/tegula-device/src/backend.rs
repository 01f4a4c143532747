//! The contract between the device API and the code that carries it out.
//!
//! Everything that reaches a [`Backend`] has been validated. This module is for Tegula's own back ends,
//! and no part of the API.

use std::any::Any;
use std::ops::Range;

pub use crate::command::recorded::{
    BoundResources, Commands, ComputePass, Dispatch, Draw, DrawState, Pass, RenderPass, Resource, Subpass, TileStep,
    Triangles, Work, Workgroups,
};
pub use crate::command::{Attachment, HostRows, IndexBuffer};
pub use crate::pipeline::Program;
pub use crate::report::Simulated;
use crate::{
    Buffer, Capabilities, DeviceInfo, RenderPipelineDescriptor, Report, Result, Sampler, Texture, TextureDescriptor,
    TextureView,
};

/// A back end's own object behind a buffer, texture, table or pipeline.
pub type Native = Box<dyn Any + Send + Sync>;

/// Carries out validated commands. Any method may be called from several threads at once.
///
/// Calls take effect in the order in which they are made: a write is seen by later submissions and not
/// by earlier ones, and a read waits for earlier submissions.
pub trait Backend: Any + Send + Sync {
    /// Describes the device.
    fn info(&self) -> DeviceInfo;
    /// The device's features and limits.
    fn capabilities(&self) -> Capabilities;
    /// A back end for the same resources, with a queue of its own and so many threads, if it can have one.
    fn lane(&self, _threads: usize) -> Option<Box<dyn Backend>> {
        None
    }
    /// Whether the host goes on while a submission runs, so that it pays to have several in flight.
    fn runs_ahead(&self) -> bool {
        false
    }
    /// For a back end that draws to one viewport at a time: the most layers with so many samples that one draw reaches.
    fn multiview_count(&self, _samples: u32) -> u32 {
        1
    }
    /// Whether a sample holds the depth that its triangle has on the opposite side of the pixel's centre.
    fn mirrors_sample_depths(&self) -> bool {
        false
    }

    /// Allocates `size` bytes of zeros.
    fn create_buffer(&self, label: &str, size: u64) -> Result<Native>;
    /// Allocates a tile buffer, which would have `size` bytes if it were an ordinary one.
    fn create_tile_buffer(&self, label: &str, size: u64) -> Result<Native> {
        self.create_buffer(label, size)
    }
    /// Overwrites part of a buffer.
    fn write_buffer(&self, buffer: &Buffer, offset: u64, bytes: &[u8]) -> Result<()>;
    /// Copies part of a buffer out.
    fn read_buffer(&self, buffer: &Buffer, offset: u64, bytes: &mut [u8]) -> Result<()>;

    /// Allocates a texture of zeros.
    fn create_texture(&self, descriptor: &TextureDescriptor) -> Result<Native>;
    /// Overwrites one level of one layer with tightly packed rows.
    fn write_texture(&self, view: &TextureView, bytes: &[u8]) -> Result<()>;
    /// Copies one level of one layer out as tightly packed rows, from row `top` until `bytes` are full.
    fn read_texture(&self, view: &TextureView, top: usize, bytes: &mut [u8]) -> Result<()>;
    /// Starts to copy such rows out. Later submissions do not change what arrives, and are not waited for.
    fn start_reading(&self, view: &TextureView, rows: Range<usize>) -> Result<Box<dyn PendingRows>> {
        let row_bytes = view.size()[0] as usize * view.format.bytes_per_texel() as usize;
        let mut bytes = vec![0; rows.len() * row_bytes];
        self.read_texture(view, rows.start, &mut bytes)?;
        Ok(Box::new(CopiedRows { bytes, row_bytes }))
    }
    /// Fills every level but the first; see [`Device::generate_mipmaps`](crate::Device::generate_mipmaps).
    fn generate_mipmaps(&self, texture: &Texture) -> Result<()>;
    /// Prepares a table of textures that shaders index.
    fn create_texture_table(&self, label: &str, entries: &[(TextureView, Sampler)]) -> Result<Native>;

    /// Starts building a render pipeline. It must be ready by the time that a draw uses it.
    fn create_render_pipeline(&self, descriptor: &RenderPipelineDescriptor, program: &Program) -> Result<Native>;
    /// Starts building a compute pipeline.
    fn create_compute_pipeline(&self, label: &str, program: &Program) -> Result<Native>;

    /// Runs passes in order, and then fills the `taken` rows, whose textures may be left holding anything. The draws use
    /// occlusion queries below `queries`.
    fn submit(&self, passes: Vec<Pass>, queries: u32, taken: &mut [HostRows<'_>]) -> Result<Box<dyn Pending>>;
}

/// Work that a back end has accepted.
pub trait Pending: Send {
    /// Waits until it is done.
    fn wait(self: Box<Self>) -> Result<Report>;
}

/// Work that is already done.
impl Pending for Report {
    fn wait(self: Box<Self>) -> Result<Report> {
        Ok(*self)
    }
}

/// Rows of a texture on their way to the host.
pub trait PendingRows: Send {
    /// Waits for them, and hands them over from the top down.
    fn wait(self: Box<Self>, take_row: &mut dyn FnMut(&[u8])) -> Result<()>;
}

struct CopiedRows {
    bytes: Vec<u8>,
    row_bytes: usize,
}

impl PendingRows for CopiedRows {
    fn wait(self: Box<Self>, take_row: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.bytes.chunks(self.row_bytes).for_each(take_row);
        Ok(())
    }
}
