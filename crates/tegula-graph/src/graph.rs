//! The graph: it collects a frame's declarations and closures, and hands them on.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use tegula_device::{
    Buffer, CommandBuffer, ComputeEncoder, Device, RenderEncoder, TextureDescriptor, TextureView, Usage,
};

use crate::bake::bake;
use crate::declare::{Extent, Frame, Id, Resource};
use crate::record::{Body, record};
use crate::{
    BufferHandle, ComputePass, Error, Plan, Pool, RenderPass, Resources, Result, TextureHandle, TileBufferHandle,
    TileEncoder, TilePass,
};

/// The passes and resources of one frame.
///
/// The result is that of running the passes one by one, in the order in which they were added. Closures borrow
/// for `'a` and fail with `E`. Declaring never fails: mistakes come out of [`Self::plan`] and [`Self::record`].
pub struct Graph<'a, E = Error> {
    device: Device,
    frame: Frame,
    bodies: Vec<Body<'a, E>>,
    merges: bool,
}

impl<'a, E: From<Error>> Graph<'a, E> {
    /// An empty graph, which merges what `device` can merge.
    pub fn new(device: &Device) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let frame = Frame { graph: NEXT.fetch_add(1, Ordering::Relaxed), resources: Vec::new(), passes: Vec::new() };
        Self { device: device.clone(), frame, bodies: Vec::new(), merges: true }
    }

    /// Turns merging on or off. Without it each pass is a device pass, and what passes share is in main memory.
    pub fn merging(self, merges: bool) -> Self {
        Self { merges, ..self }
    }

    /// A texture that lives for this frame. The descriptor's usage is ignored: the plan decides it.
    pub fn texture(&mut self, descriptor: TextureDescriptor) -> TextureHandle {
        let handle = TextureHandle::new(self.id(self.frame.resources.len()), &descriptor);
        self.add(Resource::Texture(descriptor.usage(Usage::Target)));
        handle
    }

    /// A buffer that lives for this frame, and holds anything at first.
    pub fn buffer(&mut self, name: impl Into<String>, bytes: u64) -> BufferHandle {
        BufferHandle(self.add(Resource::Buffer { name: name.into(), bytes, is_zeroed: false }))
    }

    /// A buffer that lives for this frame, in which its first writer finds zeros.
    pub fn zeroed_buffer(&mut self, name: impl Into<String>, bytes: u64) -> BufferHandle {
        BufferHandle(self.add(Resource::Buffer { name: name.into(), bytes, is_zeroed: true }))
    }

    /// A buffer with `bytes_per_tile` for each tile of `like`, in which its first writer finds zeros.
    ///
    /// Tile `(layer * rows + y) * columns + x` owns that part of it, and render and tile passes touch only their
    /// own tile's part. If all its users end up in one device pass, it is persistent tile memory.
    pub fn tile_buffer(
        &mut self,
        name: impl Into<String>,
        like: TextureHandle,
        bytes_per_tile: u32,
    ) -> TileBufferHandle {
        let extent = Extent { size: like.size(), layers: like.layer_count() };
        TileBufferHandle(self.add(Resource::TileBuffer { name: name.into(), extent, bytes_per_tile }))
    }

    /// A texture that outlives the frame: passes can read what it holds, and what they leave in it is kept. A view's
    /// swizzle applies to what shaders read.
    pub fn import_texture(&mut self, view: impl Into<TextureView>) -> TextureHandle {
        let TextureView { texture, format, levels, layers, swizzle, .. } = view.into();
        let known = self.find(|known| matches!(known, Resource::ImportedTexture(known) if *known == texture));
        let id = known.unwrap_or_else(|| self.add(Resource::ImportedTexture(texture.clone())));
        let mut handle = TextureHandle::new(id, texture.descriptor()).levels(levels).layers(layers).viewed_as(format);
        handle.swizzle = swizzle;
        handle
    }

    /// A buffer that outlives the frame: passes can read what it holds, and what they leave in it is kept.
    pub fn import_buffer(&mut self, buffer: &Buffer) -> BufferHandle {
        let known = self.find(|known| matches!(known, Resource::ImportedBuffer(known) if known == buffer));
        BufferHandle(known.unwrap_or_else(|| self.add(Resource::ImportedBuffer(buffer.clone()))))
    }

    /// Adds a render pass. Unless it is dropped, `encode` gets an encoder with its targets set and the state of a
    /// new pass. It must not set other targets.
    pub fn render(
        &mut self,
        pass: RenderPass,
        encode: impl FnOnce(&mut RenderEncoder<'_>, &Resources<'_>) -> Result<(), E> + 'a,
    ) {
        self.frame.passes.push(pass.0);
        self.bodies.push(Body::Render(Box::new(encode)));
    }

    /// Adds a compute pass. Unless it is dropped, `encode` records its dispatches.
    pub fn compute(
        &mut self,
        pass: ComputePass,
        encode: impl FnOnce(&mut ComputeEncoder<'_>, &Resources<'_>) -> Result<(), E> + 'a,
    ) {
        self.frame.passes.push(pass.0);
        self.bodies.push(Body::Compute(Box::new(encode)));
    }

    /// Adds a pass that removes the gaps of an indirect command buffer, as [`CommandBuffer::optimize_commands`] does.
    pub fn optimize_commands(&mut self, commands: BufferHandle) {
        self.frame.passes.push(ComputePass::new("optimize commands").writes(commands).0);
        self.bodies.push(Body::Optimize(commands));
    }

    /// Adds a per-tile pass. Unless it is dropped, `encode` names the pipelines that run on every tile.
    pub fn per_tile(
        &mut self,
        pass: TilePass,
        encode: impl FnOnce(&mut TileEncoder<'_, '_>, &Resources<'_>) -> Result<(), E> + 'a,
    ) {
        self.frame.passes.push(pass.0);
        self.bodies.push(Body::PerTile(Box::new(encode)));
    }

    /// What [`Self::record`] would do. It creates no resource and runs no closure.
    pub fn plan(&self) -> Result<Plan> {
        bake(&self.frame, self.device.capabilities(), self.merges)
    }

    /// Records the frame into `commands`, with memory from `pool`, and returns the plan that it followed.
    ///
    /// After an error `commands` holds a part of the frame, and should be dropped.
    pub fn record(self, pool: &mut Pool, commands: &mut CommandBuffer) -> Result<Plan, E> {
        let plan = self.plan()?;
        let real = pool.provide(&self.device, &self.frame, &plan)?;
        record(&self.frame, &plan, &real, self.bodies, commands)?;
        Ok(plan)
    }

    fn id(&self, index: usize) -> Id {
        Id { graph: self.frame.graph, index }
    }

    fn find(&self, is_wanted: impl Fn(&Resource) -> bool) -> Option<Id> {
        self.frame.resources.iter().position(is_wanted).map(|index| self.id(index))
    }

    fn add(&mut self, resource: Resource) -> Id {
        self.frame.resources.push(resource);
        self.id(self.frame.resources.len() - 1)
    }
}

impl<E> fmt::Debug for Graph<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph").field("frame", &self.frame).field("merges", &self.merges).finish_non_exhaustive()
    }
}
