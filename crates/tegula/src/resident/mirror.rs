//! A buffer with a copy on the host, so that only what differs is uploaded.

use bytemuck::{Pod, bytes_of};
use tegula_device::{Buffer, Device};

use crate::Result;

pub(super) struct Mirror<T> {
    buffer: Buffer,
    items: Vec<T>,
}

impl<T: Pod> Mirror<T> {
    /// An empty list. Its buffer has room for one item, which is the least that a shader can be given.
    pub(super) fn new(device: &Device, label: &str) -> Result<Self> {
        Ok(Self { buffer: device.create_buffer(label, size_of::<T>() as u64)?, items: Vec::new() })
    }

    pub(super) fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    pub(super) fn items(&self) -> &[T] {
        &self.items
    }

    pub(super) fn len(&self) -> u32 {
        self.items.len() as u32
    }

    pub(super) fn replace(&mut self, device: &Device, items: Vec<T>) -> Result<()> {
        if size_of_val(&*items) as u64 > self.buffer.size() {
            self.buffer = device.create_buffer_with(self.buffer.label(), &items)?;
        } else {
            let differs = |index: usize| self.items.get(index).map(bytes_of) != Some(bytes_of(&items[index]));
            let mut end = 0;
            while let Some(start) = (end..items.len()).find(|&index| differs(index)) {
                end = (start..items.len()).find(|&index| !differs(index)).unwrap_or(items.len());
                device.write_buffer(&self.buffer, (start * size_of::<T>()) as u64, &items[start..end])?;
            }
        }
        self.items = items;
        Ok(())
    }
}
