//! Buffers: bytes that shaders read and write, or that hold indices.

use std::ops::Range;
use std::sync::Arc;

use super::{Object, handle};

/// Device memory for shaders and indices. Its size is a multiple of four bytes.
#[derive(Clone, Debug)]
pub struct Buffer(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    object: Object,
    size: u64,
}

handle!(Buffer);

impl Buffer {
    pub(crate) fn new(object: Object, size: u64) -> Self {
        Self(Arc::new(Inner { object, size }))
    }

    /// The size in bytes.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// Part of the buffer, for binding. It is checked when a draw or dispatch uses it.
    pub fn range(&self, bytes: Range<u64>) -> BufferRange {
        BufferRange { buffer: self.clone(), offset: bytes.start, size: bytes.end.saturating_sub(bytes.start) }
    }
}

/// A range of bytes in a buffer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BufferRange {
    /// The buffer.
    pub buffer: Buffer,
    /// The first byte.
    pub offset: u64,
    /// The number of bytes.
    pub size: u64,
}

impl From<&Buffer> for BufferRange {
    fn from(buffer: &Buffer) -> Self {
        buffer.range(0..buffer.size())
    }
}
