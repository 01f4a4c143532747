//! Pictures from pixels that the caller holds, so that they can be saved.

use half::f16;

use super::Picture;
use crate::error::require;
use crate::{Encoding, Result};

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

    fn from_bytes(size: [u32; 2], encoding: Encoding, pixels: usize, bytes: &[u8]) -> Result<Self> {
        let fits = pixels > 0 && pixels as u64 == u64::from(size[0]) * u64::from(size[1]);
        require(fits, "the number of pixels", "the width times the height, and at least 1")?;
        Ok(Self::of_color(size, encoding, bytemuck::pod_collect_to_vec(bytes)))
    }
}
