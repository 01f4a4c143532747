//! Rendered pictures in host memory.

mod encode;
mod file;

use std::fmt;
use std::path::Path;

pub use encode::FileFormat;
pub use file::write_file;
use half::f16;
use tegula_device::Format;

use crate::{Encoding, Result};

/// A rendered picture, top row first. The default one has no pixels.
#[derive(Clone, Default, PartialEq)]
pub struct Picture {
    size: [u32; 2],
    encoding: Encoding,
    bytes: Vec<u8>,
}

impl Picture {
    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The pixels, if it was rendered with [`Encoding::Srgb8`].
    pub fn rgba8(&self) -> Option<&[[u8; 4]]> {
        (self.encoding == Encoding::Srgb8).then(|| self.bytes.as_chunks().0)
    }

    /// The pixels, if it was rendered with [`Encoding::Linear`].
    pub fn to_linear(&self) -> Option<Vec<[f32; 4]>> {
        let pixels = 0..self.bytes.len() / size_of::<[f16; 4]>();
        (self.encoding == Encoding::Linear).then(|| pixels.map(|index| self.halves(index).map(f32::from)).collect())
    }

    /// Writes a `.png`, `.jpg`, `.webp` or `.exr` file, whole or not at all.
    ///
    /// The picture must have the format's [`encoding`](FileFormat::encoding). JPEG has no alpha, and shows white there.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = FileFormat::of(&path)?;
        crate::error::require(
            format.encoding() == self.encoding,
            "a picture's encoding",
            "linear for an .exr file, and 8-bit sRGB for the others",
        )?;
        write_file(path.as_ref(), |file| format.encode(self, file))
    }

    pub(crate) fn format_of(encoding: Encoding) -> Format {
        match encoding {
            Encoding::Srgb8 => Format::Rgba8Unorm,
            Encoding::Linear => Format::Rgba16Float,
        }
    }

    /// Makes room for another picture, and returns its bytes.
    pub(crate) fn reshape(&mut self, size: [u32; 2], encoding: Encoding) -> &mut [u8] {
        let length = size[0] as usize * size[1] as usize * Self::format_of(encoding).bytes_per_texel() as usize;
        if self.bytes.len() != length {
            self.bytes = vec![0; length];
        }
        (self.size, self.encoding) = (size, encoding);
        &mut self.bytes
    }

    fn halves(&self, pixel: usize) -> [f16; 4] {
        bytemuck::pod_read_unaligned(&self.bytes.as_chunks::<8>().0[pixel])
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Picture({}x{}, {:?})", self.size[0], self.size[1], self.encoding)
    }
}
