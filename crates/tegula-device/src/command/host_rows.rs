//! Rows of a texture that a submission hands to the host's memory.

use crate::backend::{Backend, PendingRows};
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
        let rows = (MOST_STAGED_BYTES / (16 * width)).max(1);
        for (top, words) in (top..).step_by(rows).zip(self.words.chunks_mut(3 * rows * width)) {
            let pending = backend.start_reading(&self.view, top..top + words.len() / (3 * width))?;
            HostRows { view: self.view.clone(), top: top as u32, texel_words: 3, words }.receive(pending)?;
        }
        Ok(())
    }

    /// Waits for rows that are on their way, and takes them as its own.
    pub fn receive(&mut self, pending: Box<dyn PendingRows>) -> Result<()> {
        let (is_cut, stride) = (self.texel_words == 3, self.stride());
        let mut rows = self.words.chunks_mut(stride).map(bytemuck::cast_slice_mut::<u32, u8>);
        pending.wait(&mut |given| match rows.next() {
            Some(row) if is_cut => {
                let texels = row.as_chunks_mut::<12>().0.iter_mut().zip(given.as_chunks::<16>().0);
                texels.for_each(|(kept, whole)| kept.copy_from_slice(&whole[..12]));
            }
            Some(row) => row.copy_from_slice(given),
            None => {}
        })
    }
}
