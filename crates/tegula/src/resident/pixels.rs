//! Pixels on the host: sRGB, and scaling down what a device cannot hold.

use std::sync::LazyLock;

use glam::Vec4;

pub(crate) fn decode_srgb(level: u8) -> f32 {
    static TABLE: LazyLock<[f32; 256]> = LazyLock::new(|| {
        let levels = std::array::from_fn(|level| level as f32 / 255.0);
        levels.map(|value| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) })
    });
    TABLE[usize::from(level)]
}

pub(super) fn decode([r, g, b, a]: [u8; 4], is_srgb: bool) -> Vec4 {
    let plain = |level| f32::from(level) / 255.0;
    let [r, g, b] = [r, g, b].map(|level| if is_srgb { decode_srgb(level) } else { plain(level) });
    Vec4::new(r, g, b, plain(a))
}

pub(super) fn encode(color: Vec4, is_srgb: bool) -> [u8; 4] {
    let curve = |value: f32| if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
    let rgb = if is_srgb { color.truncate().map(curve) } else { color.truncate() };
    rgb.extend(color.w).to_array().map(|value| (value * 255.0 + 0.5) as u8)
}

/// The pixels of a picture of the size `to`, each the mean of those of `from` that start within it.
pub(super) fn shrink<T: Copy>(
    pixels: &[T],
    from: [u32; 2],
    to: [u32; 2],
    read: impl Fn(T) -> Vec4,
) -> impl Iterator<Item = Vec4> {
    let [from, to] = [from, to].map(|size| size.map(|side| side as usize));
    let span = move |axis: usize, at: usize| at * from[axis] / to[axis]..(at + 1) * from[axis] / to[axis];
    (0..to[0] * to[1]).map(move |index| {
        let (columns, rows) = (span(0, index % to[0]), span(1, index / to[0]));
        let share = 1.0 / (columns.len() * rows.len()) as f32;
        rows.flat_map(|row| &pixels[row * from[0]..][columns.clone()]).map(|&pixel| read(pixel) * share).sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shrinking_averages_in_linear_light() {
        let stripes = [[0, 0, 0, 0], [255; 4]].repeat(4);
        let smaller = shrink(&stripes, [4, 2], [2, 1], |texel| decode(texel, true));
        assert_eq!(Vec::from_iter(smaller.map(|color| encode(color, true))), [[188, 188, 188, 128]; 2]);
    }
}
