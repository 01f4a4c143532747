//! Main memory: the words behind buffers and textures.

mod buffer;
mod mipmap;
mod texture;
mod words;

pub(crate) use buffer::BufferStorage;
pub(crate) use texture::{Image, TextureStorage};
pub(crate) use words::{Locked, Words, atomic};
