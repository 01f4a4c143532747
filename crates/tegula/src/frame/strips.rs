//! A supersampled picture is drawn in strips, so that its memory is bounded.

use std::ops::Range;

use tegula_device::Device;

use crate::Result;
use crate::error::require;

/// Of one strip, after supersampling. They take eight bytes each.
const MOST_PIXELS: u64 = 1 << 24;

/// The rows of a picture that one frame draws, with `factor` times its pixels along each side.
#[derive(Clone)]
pub(crate) struct Strip {
    pub factor: u32,
    pub rows: Range<u32>,
    /// Of the whole picture.
    pub size: [u32; 2],
}

impl Strip {
    /// Those that make up a picture. It `is_whole` where any pixel may read any other.
    pub(crate) fn all(device: &Device, size: [u32; 2], factor: u32, is_whole: bool) -> Result<Vec<Self>> {
        let (largest, fine_row) =
            (device.capabilities().limits().texture_size / factor, u64::from(size[0]) * u64::from(factor * factor));
        let fits = size[0] <= largest && (size[1] <= largest || !is_whole);
        require(
            fits,
            "the supersampled picture",
            "no wider than the device's largest texture, and with glass or a pass that reads neighbours no taller",
        )?;
        let height = if is_whole { size[1] } else { (MOST_PIXELS / fine_row).clamp(1, largest.into()) as u32 };
        let strip = |top: u32| Self { factor, rows: top..size[1].min(top + height), size };
        Ok((0..size[1]).step_by(height as usize).map(strip).collect())
    }
}
