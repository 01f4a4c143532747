//! Pictures of the light that arrives from all around.

mod cube;
mod openexr;
mod primaries;
mod radiance;

use std::path::Path;

use crate::error::{ImageError, LoadError};
use crate::image::{check_length, check_size};
use crate::input::Blob;
use crate::model::Array;

/// An equirectangular picture of linear RGB radiance. Rows run from straight up to straight down.
///
/// Every value is finite and not negative. Cloning copies no pixels.
#[derive(Clone, Debug)]
pub struct Environment {
    width: u32,
    height: u32,
    pixels: Array<[f32; 3]>,
}

impl Environment {
    /// Loads a Radiance (`.hdr`) or OpenEXR (`.exr`) file. Its content decides which, not its name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        let load = || Self::from_bytes(&Blob::open(path).map_err(LoadError::io)?.read().map_err(LoadError::io)?);
        load().map_err(|error| error.in_file(path))
    }

    /// Like [`load`](Self::load), from the bytes of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        let picture = match bytes {
            [b'#', b'?', ..] => radiance::decode(bytes)?,
            [0x76, 0x2F, 0x31, 0x01, ..] => openexr::decode(bytes)?,
            _ => return Err(LoadError::unsupported("not a Radiance (.hdr) or OpenEXR (.exr) picture")),
        };
        if cube::has_cube_layout(&picture) { Err(cube::refusal()) } else { Ok(picture) }
    }

    /// An environment of these pixels, top row first.
    ///
    /// NaN and negative values become 0. Infinity is a sun that overflowed, and becomes the largest finite value.
    pub fn from_rgb(width: u32, height: u32, mut pixels: Vec<[f32; 3]>) -> Result<Self, ImageError> {
        check_length(pixels.len(), check_size(width.into(), height.into())?)?;
        let values = pixels.as_flattened_mut();
        let largest = values.iter().filter(|value| value.is_finite()).fold(1.0, |most, &value| value.max(most));
        values.iter_mut().for_each(|value| *value = if *value > 0.0 { value.min(largest) } else { 0.0 });
        Ok(Self { width, height, pixels: pixels.into() })
    }

    /// The width in pixels, which spans a full turn.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The pixels, top row first.
    pub fn pixels(&self) -> &Array<[f32; 3]> {
        &self.pixels
    }
}
