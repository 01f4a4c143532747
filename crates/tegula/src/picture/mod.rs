//! Rendered pictures in host memory.

mod annotation;
mod aov_files;
mod encode;
mod file;
mod levels;
mod load;
mod mask;
mod npy;
mod pixels;

use std::fmt;
use std::path::Path;

pub use annotation::Annotation;
pub(crate) use annotation::rows_of;
pub(crate) use aov_files::greatest_of;
pub use aov_files::{AovFiles, AovFormat, Saved};
pub use encode::FileFormat;
pub use file::write_file;
use half::f16;
pub use levels::Levels;
pub(crate) use levels::write_png;
pub(crate) use load::exr_layer;
pub use mask::Mask;
pub(crate) use mask::{Region, regions_of};

use crate::error::require;
use crate::results::{ResultType, require_memory, zeroed_words};
use crate::{Aov, Encoding, Error, Result, Settings};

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
#[derive(Clone, PartialEq)]
pub struct Picture {
    size: [u32; 2],
    encoding: Encoding,
    /// In the order of [`Settings::results`].
    arrays: Vec<(&'static ResultType, Vec<u32>)>,
    pub(crate) annotations: Option<Vec<Annotation>>,
}

impl Default for Picture {
    fn default() -> Self {
        Self::of_color([0; 2], Encoding::default(), Vec::new())
    }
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

    /// The pixels, if it was rendered with colour and [`Encoding::Srgb8`].
    pub fn rgba8(&self) -> Option<&[[u8; 4]]> {
        self.array(ResultType::of_color(Encoding::Srgb8))
    }

    /// The pixels, if it was rendered with colour and [`Encoding::Linear`].
    pub fn to_linear(&self) -> Option<Vec<[f32; 4]>> {
        Some(self.halves()?.iter().map(|pixel| pixel.map(f32::from)).collect())
    }

    /// [`Aov::Depth`].
    pub fn depth(&self) -> Option<&[f32]> {
        self.array(ResultType::of(Aov::Depth))
    }

    /// [`Aov::Normal`].
    pub fn normal(&self) -> Option<&[[f32; 3]]> {
        self.array(ResultType::of(Aov::Normal))
    }

    /// [`Aov::Albedo`].
    pub fn albedo(&self) -> Option<&[[f32; 3]]> {
        self.array(ResultType::of(Aov::Albedo))
    }

    /// [`Aov::Instance`].
    pub fn instance(&self) -> Option<&[u32]> {
        self.array(ResultType::of(Aov::Instance))
    }

    /// [`Aov::Primitive`].
    pub fn primitive(&self) -> Option<&[u32]> {
        self.array(ResultType::of(Aov::Primitive))
    }

    /// [`Aov::Barycentric`].
    pub fn barycentric(&self) -> Option<&[[f32; 3]]> {
        self.array(ResultType::of(Aov::Barycentric))
    }

    /// [`Aov::Position`].
    pub fn position(&self) -> Option<&[[f32; 3]]> {
        self.array(ResultType::of(Aov::Position))
    }

    /// [`Aov::Distance`].
    pub fn distance(&self) -> Option<&[f32]> {
        self.array(ResultType::of(Aov::Distance))
    }

    /// [`Aov::ViewNormal`].
    pub fn view_normal(&self) -> Option<&[[f32; 3]]> {
        self.array(ResultType::of(Aov::ViewNormal))
    }

    /// [`Aov::Uv`].
    pub fn uv(&self) -> Option<&[[f32; 2]]> {
        self.array(ResultType::of(Aov::Uv))
    }

    /// [`Aov::Object`].
    pub fn object(&self) -> Option<&[u32]> {
        self.array(ResultType::of(Aov::Object))
    }

    /// [`Aov::Flow`].
    pub fn flow(&self) -> Option<&[[f32; 2]]> {
        self.array(ResultType::of(Aov::Flow))
    }

    /// With [`Settings::annotations`], one for each of the scene's objects that is not hidden, also if it is out of sight.
    pub fn annotations(&self) -> Option<&[Annotation]> {
        self.annotations.as_deref()
    }

    /// Writes a `.png`, `.jpg`, `.webp` or `.exr` file, whole or not at all, and [its extra outputs](Self::save_outputs).
    ///
    /// The picture must have the format's [`encoding`](FileFormat::encoding). JPEG has no alpha, and shows white there.
    /// For a picture without colour, `path` only names the extra outputs.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        AovFiles::default().save(self, path).map(drop)
    }

    /// Writes each extra output as a NumPy file beside `path`: for `out.png`, `out.depth.npy` and so on. Annotations go to
    /// `out.annotations.json`. [`AovFiles`] writes other formats.
    pub fn save_outputs(&self, path: impl AsRef<Path>) -> Result<()> {
        AovFiles::default().save_outputs(self, path).map(drop)
    }

    pub(crate) fn has_color(&self) -> bool {
        self.arrays.iter().any(|(result, _)| result.is_color())
    }

    /// Writes the colour alone.
    pub(crate) fn save_color(&self, path: &Path) -> Result<()> {
        let format = FileFormat::of(path)?;
        self.require_encoding_of(format)?;
        write_file(path, |file| format.encode(self, file))
    }

    pub(crate) fn require_encoding_of(&self, format: FileFormat) -> Result<()> {
        require(
            format.encoding() == self.encoding,
            "a picture's encoding",
            "linear for an .exr file, and 8-bit sRGB for the others",
        )
    }

    /// Its extra outputs, each with its words.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = (Aov, &[u32])> {
        self.arrays.iter().filter_map(|(result, words)| Some((result.aov?, &words[..])))
    }

    fn of_color(size: [u32; 2], encoding: Encoding, words: Vec<u32>) -> Self {
        Self { size, encoding, arrays: vec![(ResultType::of_color(encoding), words)], annotations: None }
    }

    /// Gives each of `pictures` the arrays that `settings` ask for. Those that it has are used again.
    pub(crate) fn reshape_all(pictures: &mut [Self], settings: &Settings) -> Result<()> {
        let (size, mut missing) = (settings.size, 0_u64);
        for picture in &mut *pictures {
            let is_kept = |result: &ResultType, words: &[u32]| {
                settings.results().any(|asked| asked == result) && words.len() == result.words(size)
            };
            picture.arrays.retain(|(result, words)| is_kept(result, words));
            let kept: usize = picture.arrays.iter().map(|(_, words)| size_of_val(&words[..])).sum();
            missing = missing.saturating_add(settings.picture_bytes() - kept as u64);
        }
        let provided = require_memory(missing).and_then(|()| {
            let all = pictures.iter_mut().try_for_each(|picture| picture.fill_up(settings));
            all.ok_or(Error::OutOfMemory { bytes: missing })
        });
        provided.inspect_err(|_| pictures.fill_with(Self::default))
    }

    /// Adds the arrays that it lacks. `None` if the allocator refuses one.
    fn fill_up(&mut self, settings: &Settings) -> Option<()> {
        (self.size, self.encoding) = (settings.size, settings.encoding);
        for (place, result) in settings.results().enumerate() {
            if self.arrays.get(place).is_none_or(|(held, _)| *held != result) {
                self.arrays.insert(place, (result, zeroed_words(result.words(settings.size))?));
            }
        }
        Some(())
    }

    pub(crate) fn arrays_mut(&mut self) -> impl Iterator<Item = &mut [u32]> {
        self.arrays.iter_mut().map(|(_, words)| &mut words[..])
    }

    fn array<T: bytemuck::Pod>(&self, result: &ResultType) -> Option<&[T]> {
        self.arrays.iter().find(|(held, _)| *held == result).map(|(_, words)| bytemuck::cast_slice(words))
    }

    fn halves(&self) -> Option<&[[f16; 4]]> {
        self.array(ResultType::of_color(Encoding::Linear))
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Picture({}x{}, {:?})", self.size[0], self.size[1], self.encoding)
    }
}
