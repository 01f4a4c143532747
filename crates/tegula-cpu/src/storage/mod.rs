//! Main memory: the words behind buffers and textures.

mod buffer;
mod image;
mod mipmap;
mod texture;
mod words;

pub(crate) use buffer::BufferStorage;
pub(crate) use image::Image;
pub(crate) use texture::TextureStorage;
pub(crate) use words::{Locked, Words, atomic};
