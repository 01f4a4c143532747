//! The wgpu objects behind buffers, textures and tables, and the copies between them and the host.

mod blit;
mod buffer;
mod reading;
mod scratch;
mod small_mipmaps;
mod table;
mod texture;
mod transfer;

pub(crate) use blit::{Blit, Blitter};
pub(crate) use buffer::GpuBuffer;
pub(crate) use scratch::{level_numbers, scratch_layers, scratch_texture};
pub(crate) use table::{GpuTable, table_layout};
pub(crate) use texture::{GpuTexture, Role, view};
pub(crate) use transfer::Transfers;
