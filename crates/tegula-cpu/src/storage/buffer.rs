//! Buffers.

use tegula_device::Result;

use super::Locked;

pub(crate) struct BufferStorage {
    /// The buffer's words, and the padding that kernels want after them.
    pub(crate) words: Locked,
}

impl BufferStorage {
    pub(crate) fn new(label: &str, size: u64) -> Result<Self> {
        let count = usize::try_from(size / 4).ok().map(|words| words + tegula_kernel::Buffer::PADDING);
        Ok(Self { words: Locked::zeroed("buffer", label, count)? })
    }

    pub(crate) fn write(&self, offset: u64, bytes: &[u8]) {
        bytemuck::cast_slice_mut(&mut self.words.write())[offset as usize..][..bytes.len()].copy_from_slice(bytes);
    }

    pub(crate) fn clear(&self, offset: u64, size: u64) {
        self.words.write()[offset as usize / 4..][..size as usize / 4].fill(0);
    }

    pub(crate) fn read(&self, offset: u64, bytes: &mut [u8]) {
        bytes.copy_from_slice(&bytemuck::cast_slice(&self.words.read())[offset as usize..][..bytes.len()]);
    }
}
