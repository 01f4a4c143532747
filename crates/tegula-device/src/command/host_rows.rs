//! Rows of a texture that a submission hands to the host's memory.

use crate::backend::Backend;
use crate::{Result, TextureView, Violation};

/// Texels that lose some of their bytes are read this many bytes at a time.
const MOST_STAGED_BYTES: usize = 4 << 20;

/// Some rows of a colour texture, and the host's memory that they go to. No part of the API.
#[derive(Debug)]
pub struct HostRows<'a> {
    /// One level of one layer.
    pub view: TextureView,
    /// The first row.
    pub top: u32,
    /// How many words of each texel are kept: all, or three of four.
    pub texel_words: usize,
    /// Whole rows, tightly packed.
    pub words: &'a mut [u32],
}

impl HostRows<'_> {
    /// The words of one row.
    pub fn stride(&self) -> usize {
        self.view.size()[0] as usize * self.texel_words
    }

    pub(super) fn validate(&self, device: u64) -> Result<(), Violation> {
        let (format, all_words) = (self.view.format, self.view.format.bytes_per_texel() as usize / 4);
        if format.is_depth() || !(self.texel_words == all_words || (self.texel_words, all_words) == (3, 4)) {
            return Err(Violation::Format { format, purpose: "taken in texels of that size" });
        }
        let rows = u32::try_from(self.words.len().div_ceil(self.stride())).unwrap_or(u32::MAX);
        let bytes = self.words.len().div_ceil(self.texel_words) * all_words * 4;
        self.view.validate_copy(device, &(self.top..self.top.saturating_add(rows)), bytes)
    }

    /// Copies them from their texture.
    pub fn read(&mut self, backend: &(impl Backend + ?Sized)) -> Result<()> {
        let (top, width) = (self.top as usize, self.view.size()[0] as usize);
        if self.texel_words != 3 {
            return backend.read_texture(&self.view, top, bytemuck::cast_slice_mut(self.words));
        }
        let (rows, mut staged) = ((MOST_STAGED_BYTES / (16 * width)).max(1), Vec::new());
        for (top, texels) in (top..).step_by(rows).zip(self.words.as_chunks_mut::<3>().0.chunks_mut(rows * width)) {
            staged.resize(texels.len(), [0_u32; 4]);
            backend.read_texture(&self.view, top, bytemuck::cast_slice_mut(&mut staged))?;
            texels.iter_mut().zip(&staged).for_each(|(texel, &[x, y, z, _])| *texel = [x, y, z]);
        }
        Ok(())
    }
}
