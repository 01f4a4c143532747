//! Textures, in the layout that kernels filter. The samples of a multisampled one are layers.

use std::ops::Range;

use rayon::prelude::*;
use tegula_device::{Format, Result, TextureDescriptor, TextureView, Usage};
use tegula_kernel::{Layout, Texture, texel};
use tegula_simd::Level;

use super::{Locked, mipmap};

pub(crate) struct TextureStorage {
    /// Empty if the texture is memoryless.
    pub(crate) words: Locked,
    layout: Option<Layout>,
    texel_words: usize,
}

/// Where one level of one layer lies in a texture's words.
#[derive(Clone)]
pub(crate) struct Image {
    /// With the apron.
    pub(crate) words: Range<usize>,
    pub(crate) size: [usize; 2],
    pub(crate) texel_words: usize,
}

impl Image {
    /// Words from one row to the next.
    pub(crate) fn stride(&self) -> usize {
        (self.size[0] + 1) * self.texel_words
    }

    /// Fills the apron, after the texels changed. `words` are the whole texture's.
    pub(crate) fn seal(&self, words: &mut [u32]) {
        let (words, stride) = (&mut words[self.words.clone()], self.stride());
        for row in words.chunks_exact_mut(stride) {
            row.copy_within(..self.texel_words, stride - self.texel_words);
        }
        words.copy_within(..stride, self.size[1] * stride);
    }
}

impl TextureStorage {
    pub(crate) fn new(descriptor: &TextureDescriptor) -> Result<Self> {
        let texel_words = texel::words(descriptor.format);
        let layout = Layout::new(descriptor.size, descriptor.levels, descriptor.layers * descriptor.samples);
        let count = layout
            .as_ref()
            .map(|layout| layout.texel_count() * texel_words)
            .filter(|&count| u32::try_from(count).is_ok());
        let count = if descriptor.usage == Usage::Memoryless { Some(0) } else { count };
        Ok(Self { words: Locked::zeroed("texture", &descriptor.label, count)?, layout, texel_words })
    }

    /// An image of a view's first level. They count from its first layer, by layer and then by sample.
    pub(crate) fn image(&self, view: &TextureView, number: u32) -> Image {
        self.image_at(view.levels.start, view.layers.start * view.samples() + number)
    }

    fn image_at(&self, level: u32, layer: u32) -> Image {
        let (texels, size) =
            self.layout.as_ref().map_or((0..0, [0; 2]), |layout| (layout.image(level, layer), layout.size(level)));
        let texel_words = self.texel_words;
        Image {
            words: texels.start * texel_words..texels.end * texel_words,
            size: size.map(|side| side as usize),
            texel_words,
        }
    }

    /// What shaders see of a view. `words` are the whole texture's.
    pub(crate) fn bound<'a>(&self, words: &'a [u32], view: &TextureView) -> Option<Texture<'a>> {
        let layers = view.layers.start * view.samples()..view.layers.end * view.samples();
        Some(Texture::new(words, view.format, self.layout.as_ref()?.narrowed(view.levels.clone(), layers)))
    }

    pub(crate) fn write(&self, view: &TextureView, bytes: &[u8]) {
        let (image, mut words) = (self.image(view, 0), self.words.write());
        let rows = words[image.words.clone()].chunks_exact_mut(image.stride());
        for (row, source) in rows.zip(bytes.chunks_exact(bytes.len() / image.size[1])) {
            bytemuck::cast_slice_mut(row)[..source.len()].copy_from_slice(source);
        }
        image.seal(&mut words);
    }

    /// Copies in as many `parts` at once. With more than one, it must run on the device's threads.
    pub(crate) fn read(&self, view: &TextureView, bytes: &mut [u8], parts: usize) {
        let (image, words) = (self.image(view, 0), self.words.read());
        let (words, row_bytes) = (&words[image.words.clone()], bytes.len() / image.size[1]);
        let copy = |(words, bytes): (&[u32], &mut [u8])| {
            for (row, target) in words.chunks_exact(image.stride()).zip(bytes.chunks_exact_mut(row_bytes)) {
                copy_row(view.format, row, target);
            }
        };
        if parts == 1 {
            return copy((words, bytes));
        }
        let rows = image.size[1].div_ceil(parts);
        words.par_chunks(rows * image.stride()).zip(bytes.par_chunks_mut(rows * row_bytes)).for_each(copy);
    }

    pub(crate) fn generate_mipmaps(&self, level: Level, descriptor: &TextureDescriptor) {
        let mut words = self.words.write();
        for layer in 0..descriptor.layers {
            for coarser in 1..descriptor.levels {
                let images = [coarser - 1, coarser].map(|mip| self.image_at(mip, layer));
                mipmap::reduce(level, descriptor.format, &mut words, &images);
                images[1].seal(&mut words);
            }
        }
    }
}

/// Depth is kept as floats, with stencil between them; everything else is kept as the host sees it.
fn copy_row(format: Format, row: &[u32], target: &mut [u8]) {
    match format {
        Format::Depth16Unorm => {
            for (bytes, &depth) in target.as_chunks_mut().0.iter_mut().zip(row) {
                *bytes = ((f32::from_bits(depth) * 65535.0).round() as u16).to_ne_bytes();
            }
        }
        Format::Depth32FloatStencil8 => {
            for (bytes, depth) in target.as_chunks_mut().0.iter_mut().zip(row.iter().step_by(2)) {
                *bytes = depth.to_ne_bytes();
            }
        }
        _ => target.copy_from_slice(&bytemuck::cast_slice(row)[..target.len()]),
    }
}
