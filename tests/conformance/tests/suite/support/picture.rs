//! Textures as plain numbers.

use half::f16;
use tegula_device::{Device, Format, Texture, TextureDescriptor, TextureView, Usage};

pub(crate) type Color = [f32; 4];

pub(crate) const NOTHING: Color = [0.0; 4];
pub(crate) const WHITE: Color = [1.0; 4];
pub(crate) const RED: Color = [1.0, 0.0, 0.0, 1.0];
pub(crate) const GREEN: Color = [0.0, 1.0, 0.0, 1.0];
pub(crate) const BLUE: Color = [0.0, 0.0, 1.0, 1.0];

/// One step of an 8-bit channel.
pub(crate) const STEP: f32 = 1.0 / 255.0;

/// The stored values of one image in RGBA order. sRGB is not decoded, and missing channels are zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Picture {
    pub(crate) size: [u32; 2],
    pub(crate) texels: Vec<Color>,
}

impl Picture {
    pub(crate) fn read(device: &Device, view: impl Into<TextureView>) -> Self {
        let view = view.into();
        let (size, format) = (view.size(), view.format);
        let texel_bytes = format.bytes_per_texel() as usize;
        let mut bytes = vec![0_u8; (size[0] * size[1]) as usize * texel_bytes];
        device.read_texture(view, &mut bytes).unwrap();
        Self { size, texels: bytes.chunks(texel_bytes).map(|texel| decode(format, texel)).collect() }
    }

    pub(crate) fn at(&self, x: u32, y: u32) -> Color {
        self.texels[(y * self.size[0] + x) as usize]
    }

    pub(crate) fn count(&self, color: Color) -> usize {
        self.texels.iter().filter(|&&texel| texel == color).count()
    }

    /// Compares every pixel with what `expected` says of its coordinates.
    #[track_caller]
    pub(crate) fn assert_is(&self, what: &str, tolerance: f32, expected: impl Fn(u32, u32) -> Color) {
        for (x, y) in pixels(self.size) {
            let (found, expected) = (self.at(x, y), expected(x, y));
            assert!(is_near(found, expected, tolerance), "{what}: pixel ({x}, {y}) is {found:?}, not {expected:?}");
        }
    }
}

/// Coordinates, row by row.
pub(crate) fn pixels([width, height]: [u32; 2]) -> impl Iterator<Item = (u32, u32)> {
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}

fn is_near(found: Color, expected: Color, tolerance: f32) -> bool {
    found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance)
}

#[track_caller]
pub(crate) fn assert_near(what: &str, found: Color, expected: Color, tolerance: f32) {
    assert!(is_near(found, expected, tolerance), "{what}: {found:?} is not within {tolerance} of {expected:?}");
}

/// `color` where `is_covered`, else nothing.
pub(crate) fn only_if(is_covered: bool, color: Color) -> Color {
    if is_covered { color } else { NOTHING }
}

fn decode(format: Format, bytes: &[u8]) -> Color {
    let words = || bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
    let halves = || bytes.as_chunks().0.iter().map(|half| u16::from_le_bytes(*half));
    let channels: Vec<f32> = match format.without_srgb() {
        Format::Rgba8Unorm => bytes.iter().map(|&byte| f32::from(byte) / 255.0).collect(),
        Format::Bgra8Unorm => [2, 1, 0, 3].map(|channel| f32::from(bytes[channel]) / 255.0).into(),
        Format::Rgb10a2Unorm => words()
            .flat_map(|word| {
                [(0, 1023), (10, 1023), (20, 1023), (30, 3)].map(|(at, most)| (word >> at & most) as f32 / most as f32)
            })
            .collect(),
        Format::Rg16Float | Format::Rgba16Float => halves().map(|bits| f16::from_bits(bits).to_f32()).collect(),
        Format::Depth16Unorm => halves().map(|bits| f32::from(bits) / 65535.0).collect(),
        Format::R32Uint | Format::Rg32Uint | Format::Rgba32Uint => words().map(|word| word as f32).collect(),
        _ => words().map(f32::from_bits).collect(),
    };
    std::array::from_fn(|channel| channels.get(channel).copied().unwrap_or(0.0))
}

fn map_rgb([r, g, b, a]: Color, curve: impl Fn(f32) -> f32) -> Color {
    [curve(r), curve(g), curve(b), a]
}

pub(crate) fn linear_from_srgb(color: Color) -> Color {
    map_rgb(color, |value| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) })
}

pub(crate) fn srgb_from_linear(color: Color) -> Color {
    map_rgb(color, |value| if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 })
}

pub(crate) fn unorm(texel: [u8; 4]) -> Color {
    texel.map(|byte| f32::from(byte) / 255.0)
}

pub(crate) fn random_texels(seed: u64, [width, height]: [u32; 2]) -> Vec<[u8; 4]> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..width * height).map(|_| random.u32(..).to_le_bytes()).collect()
}

/// A texture whose first level holds `texels`.
pub(crate) fn texture_with(device: &Device, descriptor: TextureDescriptor, texels: &[[u8; 4]]) -> Texture {
    let texture = device.create_texture(descriptor).unwrap();
    device.write_texture(&texture, texels).unwrap();
    texture
}

pub(crate) fn one_texel(device: &Device, texel: [u8; 4]) -> Texture {
    texture_with(device, TextureDescriptor::new("texel", Format::Rgba8Unorm, [1, 1]), &[texel])
}

pub(crate) fn target_descriptor(format: Format, size: [u32; 2]) -> TextureDescriptor {
    TextureDescriptor::new("target", format, size).usage(Usage::Target)
}

pub(crate) fn target(device: &Device, format: Format, size: [u32; 2]) -> Texture {
    device.create_texture(target_descriptor(format, size)).unwrap()
}
