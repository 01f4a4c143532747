//! Main memory: the words behind buffers and textures.

mod allocation;
mod buffer;
mod image;
mod mipmap;
mod texture;

pub use allocation::take_from_heap_below;
pub(crate) use allocation::{Allocation, Locked, atomic};
pub(crate) use buffer::BufferStorage;
pub(crate) use image::Image;
pub(crate) use texture::TextureStorage;
