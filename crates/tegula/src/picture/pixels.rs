//! Pictures from pixels that the caller holds, so that they can be saved.

use half::f16;

use super::Picture;
use crate::error::require;
use crate::results::ResultType;
use crate::{Annotation, Aov, Encoding, Result};

impl Picture {
    /// A picture of pixels like those of [`rgba8`](Self::rgba8).
    pub fn from_rgba8(size: [u32; 2], pixels: &[[u8; 4]]) -> Result<Self> {
        Self::from_bytes(size, Encoding::Srgb8, pixels.len(), pixels.as_flattened())
    }

    /// A picture of pixels like those of [`to_linear`](Self::to_linear). They are rounded to half floats.
    pub fn from_linear(size: [u32; 2], pixels: &[[f32; 4]]) -> Result<Self> {
        let halves = Vec::from_iter(pixels.iter().map(|pixel| pixel.map(f16::from_f32)));
        Self::from_bytes(size, Encoding::Linear, pixels.len(), bytemuck::cast_slice(&halves))
    }

    /// A picture of the bytes of extra outputs, beside the colour of another one or without any.
    ///
    /// For the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn from_outputs(
        size: [u32; 2],
        color: Option<Self>,
        outputs: &[(Aov, &[u8])],
        annotations: Option<Vec<Annotation>>,
    ) -> Result<Self> {
        let mut picture = Self { annotations, ..color.unwrap_or(Self { size, arrays: Vec::new(), ..Self::default() }) };
        for &(aov, bytes) in outputs {
            require(bytes.len() == 4 * ResultType::of(aov).words(size), "an output's size", "that of its picture")?;
            picture.arrays.push((ResultType::of(aov), bytemuck::pod_collect_to_vec(bytes)));
        }
        let fits = |it: &Annotation| it.visible.size() == size && it.full.size() == size;
        require(picture.annotations.iter().flatten().all(fits), "a mask's size", "that of its picture")?;
        Ok(picture)
    }

    fn from_bytes(size: [u32; 2], encoding: Encoding, pixels: usize, bytes: &[u8]) -> Result<Self> {
        let fits = pixels > 0 && pixels as u64 == u64::from(size[0]) * u64::from(size[1]);
        require(fits, "the number of pixels", "the width times the height, and at least 1")?;
        Ok(Self::of_color(size, encoding, bytemuck::pod_collect_to_vec(bytes)))
    }
}
