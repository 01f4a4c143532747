//! The indices of indexed draws.

use crate::Buffer;

/// A buffer of vertex indices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IndexBuffer {
    /// The buffer.
    pub buffer: Buffer,
    /// The type of its indices.
    pub format: IndexFormat,
}

impl IndexBuffer {
    /// The indices that a draw can reach.
    pub fn count(&self) -> u32 {
        (self.buffer.size() / self.format.bytes()).try_into().unwrap_or(u32::MAX)
    }
}

/// The type of an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexFormat {
    /// 16 bits.
    U16,
    /// 32 bits.
    U32,
}

impl IndexFormat {
    /// Bytes per index.
    pub fn bytes(self) -> u64 {
        match self {
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}
