//! Images that stay encoded until their pixels are wanted.

mod derived;
mod format;
mod jpeg;
mod ktx2;
mod legacy;
mod png;
mod webp;

use std::sync::Arc;

use crate::error::ImageError;
use crate::input::Blob;
use crate::model::Array;
pub(crate) use derived::Recipe;
use format::Format;

/// The most pixels in an image or environment: 16,384 squared, the largest texture of most GPUs.
pub(crate) const MAX_PIXELS: u64 = 1 << 28;

/// A picture for materials to read. Cloning one copies no pixels.
///
/// One that came from a file holds only its size and the way to its encoded bytes. Damage past the header therefore
/// shows when it is decoded, and whoever decodes it should warn and do without it.
#[derive(Clone, Debug)]
pub struct Image {
    name: Option<String>,
    width: u32,
    height: u32,
    data: Data,
}

#[derive(Clone, Debug)]
enum Data {
    Pixels(Array<u8>),
    Encoded(Format, Blob),
    Derived(Arc<Recipe>),
}

impl Image {
    /// An image of 8-bit RGBA pixels with straight alpha, top row first.
    pub fn from_rgba8(width: u32, height: u32, pixels: impl Into<Array<u8>>) -> Result<Self, ImageError> {
        let pixels = pixels.into();
        check_length(pixels.len(), check_size(width.into(), height.into())? * 4)?;
        Ok(Self { name: None, width, height, data: Data::Pixels(pixels) })
    }

    /// An image from the bytes of a PNG, JPEG, WebP, KTX2, BMP, GIF or TGA file. Only the header is read now.
    pub fn from_encoded(bytes: impl Into<Vec<u8>>) -> Result<Self, ImageError> {
        Self::from_blob(bytes.into().into())
    }

    /// One opaque white pixel.
    pub(crate) fn white() -> Self {
        Self { name: None, width: 1, height: 1, data: Data::Pixels([u8::MAX; 4].into()) }
    }

    pub(crate) fn from_blob(blob: Blob) -> Result<Self, ImageError> {
        let (format, width, height) = Format::probe(&blob)?;
        Ok(Self { name: None, width, height, data: Data::Encoded(format, blob) })
    }

    /// An image that is as large as the largest of its sources.
    pub(crate) fn from_recipe(recipe: Recipe) -> Result<Self, ImageError> {
        let sizes = recipe.sources().map(|source| (source.width, source.height));
        let (width, height) =
            sizes.max_by_key(|&(width, height)| u64::from(width) * u64::from(height)).unwrap_or((0, 0));
        check_size(width.into(), height.into())?;
        Ok(Self { name: None, width, height, data: Data::Derived(Arc::new(recipe)) })
    }

    /// Whether its file ends early, so that decoding gives only the pixels that are there.
    pub(crate) fn is_cut_short(&self) -> bool {
        matches!(&self.data, Data::Encoded(format, blob) if format.is_cut_short(blob))
    }

    /// Sets the label that messages use.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// A label for people. Every image of a loaded scene has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The width in pixels, at least 1.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height in pixels, at least 1.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The number of bytes that decoding gives: four for each pixel.
    pub fn decoded_len(&self) -> usize {
        self.width as usize * self.height as usize * 4
    }

    /// The pixels as 8-bit RGBA with straight alpha, top row first. Each call decodes anew, and uses no pool.
    ///
    /// Colour profiles, gamma and orientation tags are ignored, as glTF asks.
    pub fn decode(&self) -> Result<Vec<u8>, ImageError> {
        let mut pixels = vec![0; self.decoded_len()];
        self.decode_into(&mut pixels)?;
        Ok(pixels)
    }

    /// Like [`decode`](Self::decode), into a buffer of exactly [`decoded_len`](Self::decoded_len) bytes.
    pub fn decode_into(&self, pixels: &mut [u8]) -> Result<(), ImageError> {
        check_length(pixels.len(), self.decoded_len())?;
        match &self.data {
            Data::Pixels(own) => pixels.copy_from_slice(own),
            Data::Encoded(format, blob) => format.decode(blob, pixels)?,
            Data::Derived(recipe) => recipe.make(self.width as usize, pixels.as_chunks_mut().0)?,
        }
        Ok(())
    }
}

/// The number of pixels, if the size is allowed.
pub(crate) fn check_size(width: u64, height: u64) -> Result<usize, ImageError> {
    match width.checked_mul(height) {
        Some(pixels @ 1..=MAX_PIXELS) => Ok(pixels as usize),
        _ => Err(ImageError::Size { width, height }),
    }
}

pub(crate) fn check_length(found: usize, expected: usize) -> Result<(), ImageError> {
    if found == expected { Ok(()) } else { Err(ImageError::BufferLength { found, expected }) }
}

/// Spreads the `N`-byte pixels at the start of `buffer` over the whole of it as RGBA.
fn widen<const N: usize>(buffer: &mut [u8], to_rgba: impl Fn([u8; N]) -> [u8; 4]) {
    /// Pixels that are set aside at a time, so that source and target never overlap.
    const RUN: usize = 1024;
    let mut aside = [[0; N]; RUN];
    let count = buffer.len() / 4;
    for start in (0..count).step_by(RUN).rev() {
        let end = count.min(start + RUN);
        aside[..end - start].as_flattened_mut().copy_from_slice(&buffer[start * N..end * N]);
        for (target, &source) in buffer[start * 4..end * 4].as_chunks_mut().0.iter_mut().zip(&aside) {
            *target = to_rgba(source);
        }
    }
}
