//! The files of a picture's extra outputs.

use std::io::{self, Cursor, Write};
use std::path::Path;

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, WritableImage};
use serde_json::{Map, Value};
use tegula_scene::Bounds;

use super::npy::write_npy;
use super::{Annotation, Levels, Picture, write_file};
use crate::results::{ResultType, Scalar};
use crate::{Aov, Result, View};

/// A format that extra outputs are saved in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AovFormat {
    /// NumPy's, with the values as they are.
    #[default]
    Npy,
    /// PNG with 16 bits in one or three channels. [`Levels`] say what they stand for.
    Png,
    /// OpenEXR with the values as they are, in the channel Y, or in R, G and B as far as they go.
    Exr,
}

/// How the extra outputs of pictures are saved.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct AovFiles {
    pub(crate) format: AovFormat,
    /// The greatest distance from an eye that there can be, and the greatest coordinate.
    pub(crate) reach: Option<[f64; 2]>,
}

/// What saving a picture has to tell.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Saved {
    /// Those of each output that was saved as a PNG file.
    pub levels: Vec<Levels>,
    /// One for each output whose values did not all fit its file.
    pub warnings: Vec<String>,
}

impl Saved {
    /// The levels as the keys of a picture's entry in a cameras file.
    ///
    /// For the command and the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn notes(&self) -> Map<String, Value> {
        let keys = |levels: &Levels| {
            [("scale", levels.scale), ("offset", levels.offset)]
                .map(|(key, value)| (format!("{}_{key}", levels.aov.name()), value.into()))
        };
        self.levels.iter().flat_map(keys).collect()
    }
}

impl AovFiles {
    /// In a PNG file, lengths get the finest power of ten that holds those of their own picture.
    pub fn new(format: AovFormat) -> Self {
        Self { format, reach: None }
    }

    /// Gives all pictures the same steps instead: those that hold a box of the world, seen from these framed views.
    pub fn fitted_to(self, bounds: Bounds, views: &[View]) -> Self {
        let farthest = |point: glam::DVec3| (bounds.max - point).max(point - bounds.min);
        let distance = views.iter().filter_map(|view| view.eye).map(|eye| farthest(eye).length()).fold(0.0, f64::max);
        Self { reach: Some([distance, farthest(glam::DVec3::ZERO).max_element()]), ..self }
    }

    /// Does what [`Picture::save`] does, with the extra outputs in this format: `out.depth.png` and so on.
    pub fn save(&self, picture: &Picture, path: impl AsRef<Path>) -> Result<Saved> {
        if picture.has_color() {
            picture.save_color(path.as_ref())?;
        }
        self.save_outputs(picture, path)
    }

    /// The same without the colour.
    pub fn save_outputs(&self, picture: &Picture, path: impl AsRef<Path>) -> Result<Saved> {
        let mut saved = Saved::default();
        for output in picture.outputs() {
            self.write(picture.size, output, &path.as_ref().with_extension(self.ending_of(output.0)), &mut saved)?;
        }
        if let Some(annotations) = picture.annotations() {
            let entries = Value::from_iter(annotations.iter().map(Annotation::to_json));
            write_file(&path.as_ref().with_extension("annotations.json"), |file| writeln!(file, "{entries}"))?;
        }
        Ok(saved)
    }

    /// Such as `depth.npy`.
    pub(crate) fn ending_of(&self, aov: Aov) -> String {
        let ending = match self.format {
            AovFormat::Npy => "npy",
            AovFormat::Png => "png",
            AovFormat::Exr => "exr",
        };
        format!("{}.{ending}", aov.name())
    }

    pub(crate) fn write(
        &self,
        size: [u32; 2],
        (aov, words): (Aov, &[u32]),
        path: &Path,
        saved: &mut Saved,
    ) -> Result<()> {
        write_file(path, |file| match self.format {
            AovFormat::Npy => write_npy(ResultType::of(aov), size, words, file),
            AovFormat::Exr => write_exr(ResultType::of(aov), size, words, file),
            AovFormat::Png => {
                let own = || greatest_of(words);
                let levels =
                    Levels::of(aov, || self.reach.map_or_else(own, |it| it[usize::from(aov == Aov::Position)]));
                saved.levels.push(levels);
                levels.write(size, words, file).map(|warning| saved.warnings.extend(warning))
            }
        })
    }
}

/// The greatest magnitude among the bits of floats.
pub(crate) fn greatest_of(words: &[u32]) -> f64 {
    words.iter().map(|&word| f32::from_bits(word).abs()).fold(0.0, f32::max).into()
}

fn write_exr(result: &ResultType, size: [u32; 2], words: &[u32], file: &mut dyn Write) -> io::Result<()> {
    let names = if result.channels == 1 { &["Y"][..] } else { &["R", "G", "B"][..result.channels] };
    let channels = names.iter().enumerate().map(|(channel, &name)| {
        let own = words.iter().copied().skip(channel).step_by(result.channels);
        let is_whole = result.scalar == Scalar::Uint32;
        AnyChannel::new(
            name,
            if is_whole {
                FlatSamples::U32(own.collect())
            } else {
                FlatSamples::F32(own.map(f32::from_bits).collect())
            },
        )
    });
    let (size, encoding) = ((size[0] as usize, size[1] as usize), exr::image::Encoding::SMALL_LOSSLESS);
    let image = exr::image::Image::from_encoded_channels(size, encoding, AnyChannels::sort(channels.collect()));
    // The format has a table of offsets at its start, and `file` may be a pipe.
    let mut bytes = Cursor::new(Vec::new());
    image.write().to_buffered(&mut bytes).map_err(io::Error::other)?;
    file.write_all(bytes.get_ref())
}
