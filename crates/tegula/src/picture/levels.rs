//! Extra outputs as 16-bit PNG files.

use std::io::{self, Write};

use crate::Aov;
use crate::results::{ResultType, Scalar};

const MOST: f64 = u16::MAX as f64;
/// The level of 0 for values with a sign.
const MIDDLE: f64 = 32768.0;
/// As KITTI stores flow.
const FLOW_STEP: f64 = 1.0 / 64.0;

/// What the levels of an output's PNG file stand for: a value is `level * scale + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// The output.
    pub aov: Aov,
    /// The step from one level to the next.
    pub scale: f64,
    /// The value of level 0.
    pub offset: f64,
}

impl Levels {
    /// A length gets the finest power of ten that holds `reach`.
    pub(super) fn of(aov: Aov, reach: impl FnOnce() -> f64) -> Self {
        let step = |levels: f64| {
            let power = Some((reach() / levels).log10().ceil()).filter(|power| power.is_finite()).unwrap_or(-3.0);
            // Dividing gives the float that is nearest to the power.
            if power < 0.0 { 1.0 / 10_f64.powf(-power) } else { 10_f64.powf(power) }
        };
        let (scale, zero) = match aov {
            Aov::Depth | Aov::Distance => (step(MOST), 0.0),
            Aov::Position => (step(MIDDLE - 1.0), MIDDLE),
            Aov::Normal | Aov::ViewNormal => (1.0 / (MIDDLE - 1.0), MIDDLE),
            Aov::Albedo | Aov::Barycentric | Aov::Uv => (1.0 / MOST, 0.0),
            Aov::Flow => (FLOW_STEP, MIDDLE),
            Aov::Instance | Aov::Primitive | Aov::Object => (1.0, 0.0),
        };
        Self { aov, scale, offset: 0.0 - zero * scale }
    }

    /// Writes an output, and returns a warning if any of its values had to be clamped.
    pub(super) fn write(self, size: [u32; 2], words: &[u32], file: &mut dyn Write) -> io::Result<Option<String>> {
        let result = ResultType::of(self.aov);
        // A background of all ones stays that, and so no number may have its level.
        let most = if result.background == 0 { MOST } else { MOST - 1.0 };
        // A point on an edge can have a weight that is a little outside its triangle.
        let slack = if self.aov == Aov::Barycentric { f64::INFINITY } else { 0.0 };
        let mut all_fit = true;
        let mut level_of = |word: u32| {
            let value = if result.scalar == Scalar::Uint32 { word.into() } else { f64::from(f32::from_bits(word)) };
            if word == u32::MAX && word == result.background {
                return u16::MAX;
            }
            // A surface is never taken for the background.
            let least = if matches!(self.aov, Aov::Depth | Aov::Distance) && value > 0.0 { 1.0 } else { 0.0 };
            let level = ((value - self.offset) / self.scale).round();
            all_fit &= level >= -slack && level <= most + slack;
            (if level.is_nan() { -self.offset / self.scale } else { level.clamp(least, most) }) as u16
        };
        let mut bytes = Vec::with_capacity(3 * words.len());
        for pixel in words.chunks(result.channels) {
            pixel.iter().for_each(|&word| bytes.extend(level_of(word).to_be_bytes()));
            bytes.extend(if result.channels == 2 { &[0; 2][..] } else { &[] });
        }
        let color = if result.channels == 1 { png::ColorType::Grayscale } else { png::ColorType::Rgb };
        write_png(size, (color, png::BitDepth::Sixteen), &bytes, file)?;
        let (name, [low, high]) = (result.name, [0.0, most].map(|level| (level * self.scale + self.offset) as f32));
        let help = "they are clamped; the formats npy and exr hold any value";
        Ok((!all_fit).then(|| format!("{name} has values that do not fit 16 bits, which hold {low} to {high}: {help}")))
    }
}

/// A PNG file of data, which has no colour space.
pub(crate) fn write_png(
    [width, height]: [u32; 2],
    (color, depth): (png::ColorType, png::BitDepth),
    bytes: &[u8],
    file: &mut dyn Write,
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(file, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}
