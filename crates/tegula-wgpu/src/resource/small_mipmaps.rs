//! The mip levels of small 8-bit textures, computed on the host.
//!
//! A wgpu pass costs as much for one texel as for thousands, and more for each texture that exists. So drawing the levels
//! of many small textures would take time by the square of their number.

use std::sync::LazyLock;

use tegula_device::{Format, TextureDescriptor, Usage};

const MOST_TEXELS: u32 = 128 * 128;

/// The linear value of each sRGB level.
static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|level| match level as f32 / 255.0 {
        value if value <= 0.04045 => value / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    })
});

/// Whether the host computes its levels. Only the host writes such a texture, so it knows the first.
pub(super) fn suit(descriptor: &TextureDescriptor) -> bool {
    let TextureDescriptor { size: [width, height], levels, layers, usage, format, .. } = *descriptor;
    matches!(format, Format::Rgba8Unorm | Format::Rgba8UnormSrgb)
        && (usage, layers) == (Usage::Sampled, 1)
        && levels > 1
        && width.saturating_mul(height) <= MOST_TEXELS
}

/// The level after one of this size, as `halve` of `blit.wgsl` draws it.
pub(super) fn halved(texels: &[u8], size: [u32; 2], is_srgb: bool) -> Vec<u8> {
    let [width, height] = size.map(|side| side as usize);
    let mut next = Vec::with_capacity(texels.len() / 4);
    for (row, column) in (0..(height / 2).max(1)).flat_map(|row| (0..(width / 2).max(1)).map(move |x| (row, x))) {
        next.extend((0..4).map(|channel| {
            let is_encoded = is_srgb && channel < 3;
            let value = |x: usize, y: usize| {
                let level = texels[4 * (y * width + x) + channel];
                if is_encoded { LINEAR[usize::from(level)] } else { f32::from(level) / 255.0 }
            };
            let along_row = |y| covered(column, width).map(|(x, weight)| value(x, y) * weight).sum::<f32>();
            let mean: f32 = covered(row, height).map(|(y, weight)| along_row(y) * weight).sum();
            let stored = match mean {
                _ if !is_encoded => mean,
                ..=0.003_130_8 => mean * 12.92,
                _ => 1.055 * mean.powf(1.0 / 2.4) - 0.055,
            };
            (stored * 255.0).round() as u8
        }));
    }
    next
}

/// The texels along a `side` that texel `at` of the next level lies over, each with its share.
fn covered(at: usize, side: usize) -> impl Iterator<Item = (usize, f32)> {
    let half = side / 2;
    let shares = match side {
        1 => [1, 0, 0],
        _ if side.is_multiple_of(2) => [half, half, 0],
        _ => [half - at, half, at + 1],
    };
    (2 * at..)
        .zip(shares)
        .filter(|&(_, share)| share > 0)
        .map(move |(texel, share)| (texel, share as f32 / side as f32))
}
