//! Telling image formats apart by their bytes, since names and media types are often wrong.

use image::ImageFormat;

use super::{check_size, jpeg, ktx2, legacy, png, webp};
use crate::error::ImageError;
use crate::input::{Blob, guarded};
use crate::printable::printable;

/// Bytes that are tried first for a header. Metadata can push a JPEG's further in.
const HEADER_BYTES: usize = 4096;

/// Bytes that are tried first for a JPEG's end. Padding follows it in a GLB, and cameras append much more.
const TRAILER_BYTES: usize = 16;

/// Only WebP and KTX2 pack more pixels in a byte: deflate shrinks at most 1,032-fold, and a pixel takes at least one bit.
const MAX_PIXELS_PER_BYTE: usize = 1032 * 8;

#[derive(Clone, Copy, Debug)]
pub(super) enum Format {
    Png,
    Jpeg,
    WebP,
    Ktx2,
    Legacy(ImageFormat),
}

impl Format {
    /// The format, width and height.
    pub(super) fn probe(blob: &Blob) -> Result<(Self, u32, u32), ImageError> {
        let start = blob.prefix(HEADER_BYTES);
        let start = start.read().map_err(unreadable)?;
        let format = Self::sniff(&start)?;
        let (width, height) = format.size(&start).or_else(|_| format.size(&blob.read().map_err(unreadable)?))?;
        let least_bytes = check_size(width.into(), height.into())? / MAX_PIXELS_PER_BYTE;
        if least_bytes > blob.len() && !matches!(format, Self::WebP | Self::Ktx2) {
            return Err(format.damaged(format!("{} bytes cannot hold {width}x{height} pixels", blob.len())));
        }
        Ok((format, width, height))
    }

    /// Whether it lacks its end, although it may decode. Only a JPEG does; other formats fail.
    pub(super) fn is_cut_short(self, blob: &Blob) -> bool {
        matches!(self, Self::Jpeg)
            && blob.suffix(TRAILER_BYTES).read().is_ok_and(|last| !jpeg::holds_end(&last))
            && blob.read().is_ok_and(|bytes| jpeg::is_cut_short(&bytes))
    }

    pub(super) fn decode(self, blob: &Blob, pixels: &mut [u8]) -> Result<(), ImageError> {
        let bytes = blob.read().map_err(unreadable)?;
        let decode = || match self {
            Self::Png => png::decode(&bytes, pixels),
            Self::Jpeg => jpeg::decode(&bytes, pixels),
            Self::WebP => webp::decode(&bytes, pixels),
            Self::Ktx2 => ktx2::decode(&bytes, pixels),
            Self::Legacy(format) => legacy::decode(&bytes, format, pixels),
        };
        guarded(decode).flatten().map_err(|cause| self.damaged(cause))
    }

    fn size(self, bytes: &[u8]) -> Result<(u32, u32), ImageError> {
        let size = || match self {
            Self::Png => png::size(bytes),
            Self::Jpeg => jpeg::size(bytes),
            Self::WebP => webp::size(bytes),
            Self::Ktx2 => ktx2::size(bytes),
            Self::Legacy(format) => legacy::size(bytes, format),
        };
        guarded(size).flatten().map_err(|cause| self.damaged(cause))
    }

    fn sniff(bytes: &[u8]) -> Result<Self, ImageError> {
        let at = |offset: usize, mark: &[u8]| bytes.get(offset..).is_some_and(|rest| rest.starts_with(mark));
        Err(ImageError::UnsupportedFormat(match bytes {
            [0x89, b'P', b'N', b'G', ..] => return Ok(Self::Png),
            [0xFF, 0xD8, ..] => return Ok(Self::Jpeg),
            [] => "the image is empty",
            _ if at(8, b"WEBP") => return Ok(Self::WebP),
            _ if at(1, b"KTX 20") => return Ok(Self::Ktx2),
            _ if at(1, b"KTX") => "the image is KTX 1",
            _ if at(4, b"ftypavi") => "the image is AVIF",
            _ if at(0, b"DDS ") => "the image is DDS",
            _ if at(0, b"GIF8") => return Ok(Self::Legacy(ImageFormat::Gif)),
            _ if at(0, b"BM") => return Ok(Self::Legacy(ImageFormat::Bmp)),
            _ if at(0, b"II*\0") || at(0, b"MM\0*") => "the image is TIFF",
            _ if at(0, b"version https://git-lfs") => "the image is a Git LFS pointer",
            _ if legacy::is_tga(bytes) => return Ok(Self::Legacy(ImageFormat::Tga)),
            _ => "the image is in an unknown format",
        }))
    }

    fn damaged(self, cause: String) -> ImageError {
        let format = match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::WebP => "WebP",
            Self::Ktx2 => "KTX2",
            Self::Legacy(ImageFormat::Bmp) => "BMP",
            Self::Legacy(ImageFormat::Gif) => "GIF",
            Self::Legacy(_) => "TGA",
        };
        ImageError::Damaged { format, cause: printable(cause.trim()) }
    }
}

fn unreadable(error: std::io::Error) -> ImageError {
    ImageError::Unreadable(error.to_string())
}
