//! Buffers.

use tegula_device::{Buffer, Result};
use wgpu::BufferUsages;

use crate::context::Context;

/// The device API does not ask what a buffer is for.
const USAGE: BufferUsages = BufferUsages::STORAGE
    .union(BufferUsages::UNIFORM)
    .union(BufferUsages::INDEX)
    .union(BufferUsages::COPY_SRC)
    .union(BufferUsages::COPY_DST);

pub(crate) struct GpuBuffer(wgpu::Buffer);

impl GpuBuffer {
    pub(crate) fn new(context: &Context, label: &str, size: u64) -> Result<Self> {
        context.guard(format_args!("buffer `{label}`"), || Ok(context.buffer(label, size.max(4), USAGE))).map(Self)
    }

    pub(crate) fn of(buffer: &Buffer) -> Result<&wgpu::Buffer> {
        buffer.native::<Self>().map(|native| &native.0)
    }
}

impl Drop for GpuBuffer {
    /// Frees the memory once submitted work is done, although cached bind groups still name the buffer.
    fn drop(&mut self) {
        self.0.destroy();
    }
}
