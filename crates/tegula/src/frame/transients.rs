//! Attachments and scratch buffers. They live for one frame, and the next one gets the same memory.

use std::collections::HashMap;

use tegula_device::{Buffer, Device, Texture, TextureDescriptor};

use crate::Result;

/// A label stands for one resource of a frame.
pub(crate) struct Transients {
    device: Device,
    textures: HashMap<String, Texture>,
    /// Those of the last frame that this one has not asked for yet.
    spare_textures: HashMap<String, Texture>,
    buffers: HashMap<&'static str, Buffer>,
}

impl Transients {
    pub(crate) fn new(device: Device) -> Self {
        Self { device, textures: HashMap::new(), spare_textures: HashMap::new(), buffers: HashMap::new() }
    }

    pub(crate) fn start_frame(&mut self) {
        self.spare_textures.extend(self.textures.drain());
    }

    /// A texture that holds anything.
    pub(crate) fn texture(&mut self, descriptor: TextureDescriptor) -> Result<Texture> {
        let spare = self.spare_textures.remove(&descriptor.label).filter(|spare| *spare.descriptor() == descriptor);
        let texture = spare.map_or_else(|| self.device.create_texture(descriptor), Ok)?;
        self.textures.insert(texture.label().to_owned(), texture.clone());
        Ok(texture)
    }

    /// A buffer of at least `bytes` that holds anything.
    pub(crate) fn buffer(&mut self, label: &'static str, bytes: u64) -> Result<Buffer> {
        let spare = self.buffers.remove(label).filter(|spare| spare.size() >= bytes);
        let buffer = spare.map_or_else(|| self.device.create_buffer(label, bytes), Ok)?;
        self.buffers.insert(label, buffer.clone());
        Ok(buffer)
    }

    /// Frees the textures that the frame did not use, and returns the bytes of those that it did.
    pub(crate) fn finish_frame(&mut self) -> u64 {
        self.spare_textures.clear();
        self.textures.values().map(|texture| texture.descriptor().bytes()).sum()
    }
}
