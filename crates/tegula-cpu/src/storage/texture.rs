//! Textures, in the layout that kernels filter. The samples of a multisampled one are layers.

use rayon::prelude::*;
use tegula_device::{Format, Result, TextureDescriptor, TextureView, Usage};
use tegula_kernel::{Layout, Texture, texel};
use tegula_simd::Level;

use super::{Image, Locked, mipmap};

/// Sampled textures lie in strips whose rows are whole vectors. Tiles store to whole rows, so targets have one strip.
const STRIP_WIDTH: u32 = 32;

pub(crate) struct TextureStorage {
    /// Empty if the texture is memoryless.
    pub(crate) words: Locked,
    layout: Option<Layout>,
    texel_words: usize,
}

impl TextureStorage {
    pub(crate) fn new(descriptor: &TextureDescriptor) -> Result<Self> {
        let texel_words = texel::words(descriptor.format);
        let strip_width = if descriptor.usage == Usage::Sampled { STRIP_WIDTH } else { Layout::ONE_STRIP };
        let layout =
            Layout::new(descriptor.size, descriptor.levels, descriptor.layers * descriptor.samples, strip_width);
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
        let texel_words = self.texel_words;
        let Some(layout) = &self.layout else {
            return Image { words: 0..0, size: [0; 2], strip_width: 0, texel_words };
        };
        let texels = layout.image(level, layer);
        Image {
            words: texels.start * texel_words..texels.end * texel_words,
            size: layout.size(level).map(|side| side as usize),
            strip_width: layout.strip_width() as usize,
            texel_words,
        }
    }

    /// What shaders see of a view. `words` are the whole texture's.
    pub(crate) fn bound<'a>(&self, words: &'a [u32], view: &TextureView) -> Option<Texture<'a>> {
        let layers = view.layers.start * view.samples()..view.layers.end * view.samples();
        let layout = self.layout.as_ref()?.narrowed(view.levels.clone(), layers);
        Some(Texture::new(words, view.format, layout).swizzled(view.swizzle))
    }

    pub(crate) fn write(&self, view: &TextureView, bytes: &[u8]) {
        let (image, mut words) = (self.image(view, 0), self.words.write());
        let own: &mut [u8] = bytemuck::cast_slice_mut(&mut words[image.words.clone()]);
        let (texel_bytes, row_bytes) = (4 * image.texel_words, bytes.len() / image.size[1]);
        // A few rows at a time, so that neither side is walked a page per step.
        for (rows, top) in bytes.chunks(32 * row_bytes).zip((0..).step_by(32)) {
            for columns in image.strips() {
                let targets = own[4 * image.place(columns.start, top)..].chunks_exact_mut(4 * image.stride());
                for (target, row) in targets.zip(rows.chunks_exact(row_bytes)) {
                    let source = &row[columns.start * texel_bytes..columns.end * texel_bytes];
                    target[..source.len()].copy_from_slice(source);
                }
            }
        }
        image.seal(&mut words);
    }

    /// Copies in as many `parts` at once. With more than one, it must run on the device's threads.
    pub(crate) fn read(&self, view: &TextureView, top: usize, bytes: &mut [u8], parts: usize) {
        let (image, words) = (self.image(view, 0), self.words.read());
        let (words, texel_bytes) = (&words[image.words.clone()], view.format.bytes_per_texel() as usize);
        let row_bytes = image.size[0] * texel_bytes;
        let rows = (bytes.len() / row_bytes).div_ceil(parts);
        let copy = |(part, bytes): (usize, &mut [u8])| {
            for (y, row) in (top + part * rows..).zip(bytes.chunks_exact_mut(row_bytes)) {
                for columns in image.strips() {
                    copy_row(
                        view.format,
                        &words[image.place(columns.start, y)..],
                        &mut row[columns.start * texel_bytes..columns.end * texel_bytes],
                    );
                }
            }
        };
        if parts == 1 { copy((0, bytes)) } else { bytes.par_chunks_mut(rows * row_bytes).enumerate().for_each(copy) }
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
        _ if format.has_stencil() => {
            for (bytes, depth) in target.as_chunks_mut().0.iter_mut().zip(row.iter().step_by(2)) {
                *bytes = depth.to_ne_bytes();
            }
        }
        _ => target.copy_from_slice(&bytemuck::cast_slice(row)[..target.len()]),
    }
}
