//! Rendered pictures in host memory.

mod encode;
mod file;
mod npy;
mod outputs;
mod pixels;

use std::fmt;
use std::path::Path;

pub use encode::FileFormat;
pub use file::write_file;
use half::f16;
use npy::write_npy;
pub(crate) use outputs::OutputPass;
use outputs::Outputs;
use tegula_device::Format;

use crate::error::require;
use crate::{Aov, Encoding, Result};

/// A rendered picture, top row first, with the extra outputs that [`Settings::aovs`](crate::Settings::aovs) asked for.
/// The default one has no pixels.
///
/// ```
/// # let (scene, mut renderer) = (tegula::Scene::demo(), tegula::Renderer::new()?);
/// renderer.settings.size = [64, 48];
/// renderer.settings.aovs = vec![tegula::Aov::Depth];
/// let picture = renderer.render(&scene, &tegula::View::auto())?;
/// assert_eq!(picture.rgba8().map(<[_]>::len), Some(64 * 48));
/// assert!(picture.depth().is_some() && picture.normal().is_none());
/// # Ok::<(), tegula::Error>(())
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Picture {
    size: [u32; 2],
    encoding: Encoding,
    bytes: Vec<u8>,
    pub(crate) outputs: Outputs,
}

impl Picture {
    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// What its pixels hold.
    pub fn encoding(&self) -> Encoding {
        self.encoding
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

    /// [`Aov::Depth`].
    pub fn depth(&self) -> Option<&[f32]> {
        self.outputs.depth.as_deref()
    }

    /// [`Aov::Normal`].
    pub fn normal(&self) -> Option<&[[f32; 3]]> {
        self.outputs.normal.as_deref()
    }

    /// [`Aov::Albedo`].
    pub fn albedo(&self) -> Option<&[[f32; 3]]> {
        self.outputs.albedo.as_deref()
    }

    /// [`Aov::Instance`].
    pub fn instance(&self) -> Option<&[u32]> {
        self.outputs.instance.as_deref()
    }

    /// [`Aov::Primitive`].
    pub fn primitive(&self) -> Option<&[u32]> {
        self.outputs.primitive.as_deref()
    }

    /// [`Aov::Barycentric`].
    pub fn barycentric(&self) -> Option<&[[f32; 3]]> {
        self.outputs.barycentric.as_deref()
    }

    /// Writes a `.png`, `.jpg`, `.webp` or `.exr` file, whole or not at all, and [its extra outputs](Self::save_outputs).
    ///
    /// The picture must have the format's [`encoding`](FileFormat::encoding). JPEG has no alpha, and shows white there.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = FileFormat::of(&path)?;
        require(
            format.encoding() == self.encoding,
            "a picture's encoding",
            "linear for an .exr file, and 8-bit sRGB for the others",
        )?;
        write_file(path.as_ref(), |file| format.encode(self, file))?;
        self.save_outputs(path)
    }

    /// Writes each extra output as a NumPy file beside `path`: for `out.png`, `out.depth.npy` and so on.
    pub fn save_outputs(&self, path: impl AsRef<Path>) -> Result<()> {
        for (aov, words) in Aov::ALL.iter().filter_map(|&aov| Some((aov, self.outputs.words_of(aov)?))) {
            let path = path.as_ref().with_extension(format!("{}.npy", aov.name()));
            write_file(&path, |file| write_npy(aov, self.size, words, file))?;
        }
        Ok(())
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
