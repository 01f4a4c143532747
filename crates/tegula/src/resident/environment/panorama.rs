//! A panorama as a texture of half floats.

use glam::Vec3;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;
use tegula_device::{Device, TextureDescriptor, TextureView};
use tegula_scene::Environment;

use super::FORMAT;
use crate::Result;
use crate::resident::pixels;

/// A panorama is scaled to have this peak. A real sun overflows half floats, and a dim room wastes their range.
const STORED_PEAK: f32 = 32768.0;
/// Wider panoramas are scaled down: this one has 23 texels to a degree, and takes 256 MiB.
const MOST_PANORAMA_WIDTH: u32 = 8192;

/// Returns the texture, and the radiance of a texel of 1 in it.
pub(super) fn upload(device: &Device, panorama: &Environment) -> Result<(TextureView, f32)> {
    /// Pixels that are converted at a time.
    const RUN: usize = 1024;
    let full = [panorama.width(), panorama.height()];
    let most = MOST_PANORAMA_WIDTH.min(device.capabilities().limits().texture_size);
    let size = [full[0].min(most), full[1].min(most / 2)];
    let smaller: Vec<[f32; 3]>;
    let mut colors = &panorama.pixels()[..];
    if size != full {
        let means = pixels::shrink(colors, full, size, |color| Vec3::from(color).extend(1.0));
        smaller = means.map(|color| color.truncate().into()).collect();
        colors = &smaller;
    }
    let peak = colors.iter().fold(Vec3::ZERO, |peak, &color| peak.max(color.into())).max_element();
    let unit = (peak / STORED_PEAK).max(f32::MIN_POSITIVE);
    let mut texels = vec![[f16::ZERO; 4]; colors.len()];
    texels.par_chunks_mut(RUN).zip(colors.par_chunks(RUN)).for_each(|(texels, colors)| {
        let scaled = Vec::from_iter(colors.iter().map(|&color| (Vec3::from(color) / unit).extend(1.0).to_array()));
        texels.as_flattened_mut().convert_from_f32_slice(scaled.as_flattened());
    });
    let texture = device.create_texture(TextureDescriptor::new("panorama", FORMAT, size))?;
    device.write_texture(&texture, &texels)?;
    Ok((texture.view(), unit))
}
