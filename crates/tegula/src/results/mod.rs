//! The results that a frame can be asked for. One table describes them, for passes, pictures, files and Python alike.
//!
//! For the command and the Python package, and no part of the API.

mod derived;
mod memory;
mod motion;

pub(crate) use derived::{Drawn, objects_of_instances};
pub use memory::require_memory;
pub(crate) use memory::zeroed_words;
pub(crate) use motion::Motion;
use tegula_device::{ClearValue, Format, Load};
use tegula_shading::results as shader;

use crate::{Aov, Encoding};

/// The type of a result's channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants are NumPy's types")]
pub enum Scalar {
    Uint8,
    Float16,
    Float32,
    Uint32,
}

/// What a result is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// Radiance, through the stages of a picture.
    Radiance(Encoding),
    /// The depth buffer at the pixels' centres.
    Depth,
    /// The surface at a pixel's centre. The number is its name in `shaders/output/results.wgsl`.
    Surface(u32),
    /// The triangle there, which only some families tell. The number is like that of a surface.
    Triangle(u32),
    /// The host works it out from the view, the scene and these outputs.
    Derived(&'static [Aov]),
}

/// One row of the table.
#[derive(Debug, PartialEq, Eq)]
pub struct ResultType {
    /// In options, file names and Python.
    pub name: &'static str,
    /// The type of its channels.
    pub scalar: Scalar,
    /// The channels of a pixel.
    pub channels: usize,
    /// The bits of each channel where no surface is.
    pub background: u32,
    /// `None` for colour.
    pub aov: Option<Aov>,
    pub(crate) source: Source,
    /// Of its attachment, which has a fourth channel where the result has three.
    pub(crate) format: Format,
}

const fn row(
    name: &'static str,
    aov: Option<Aov>,
    source: Source,
    pixel: (Scalar, usize),
    format: Format,
) -> ResultType {
    ResultType { name, scalar: pixel.0, channels: pixel.1, background: 0, aov, source, format }
}

/// Every result: colour in each encoding, and then the extra outputs in the order of [`Aov`]'s variants.
#[rustfmt::skip]
pub static RESULTS: [ResultType; 14] = {
    use {Scalar::*, Source::*};
    [
        row("color",       None,                   Radiance(Encoding::Srgb8),     (Uint8, 4),   Format::Rgba8Unorm),
        row("color",       None,                   Radiance(Encoding::Linear),    (Float16, 4), Format::Rgba16Float),
        row("depth",       Some(Aov::Depth),       Depth,                         (Float32, 1), Format::R32Float),
        row("normal",      Some(Aov::Normal),      Surface(shader::NORMAL),       (Float32, 3), Format::Rgba32Uint),
        row("albedo",      Some(Aov::Albedo),      Surface(shader::ALBEDO),       (Float32, 3), Format::Rgba32Uint),
        row("instance",    Some(Aov::Instance),    Surface(shader::INSTANCE),     (Uint32, 1),  Format::R32Uint),
        ResultType { background: u32::MAX, ..
        row("primitive",   Some(Aov::Primitive),   Triangle(shader::PRIMITIVE),   (Uint32, 1),  Format::R32Uint) },
        row("barycentric", Some(Aov::Barycentric), Triangle(shader::BARYCENTRIC), (Float32, 3), Format::Rgba32Uint),
        row("position",    Some(Aov::Position),    Derived(&[Aov::Depth]),        (Float32, 3), Format::Rgba32Float),
        row("distance",    Some(Aov::Distance),    Derived(&[Aov::Depth]),        (Float32, 1), Format::R32Float),
        row("view-normal", Some(Aov::ViewNormal),  Derived(&[Aov::Normal]),       (Float32, 3), Format::Rgba32Float),
        row("uv",          Some(Aov::Uv),          Surface(shader::UV),           (Float32, 2), Format::Rg32Uint),
        row("object",      Some(Aov::Object),      Derived(&[Aov::Instance]),     (Uint32, 1),  Format::R32Uint),
        row("flow",        Some(Aov::Flow),        Derived(&[Aov::Depth, Aov::Instance]), (Float32, 2), Format::Rg32Float),
    ]
};

/// Where on which triangle a pixel is. Only the flow of deformed meshes reads it.
pub(crate) static HIT: ResultType =
    row("hit", None, Source::Triangle(shader::HIT), (Scalar::Uint32, 4), Format::Rgba32Uint);

/// The rows before those of the extra outputs.
const ENCODINGS: usize = 2;

/// Every extra output, in the order of the table.
pub fn aovs() -> impl Iterator<Item = Aov> + Clone {
    RESULTS.iter().filter_map(|result| result.aov)
}

impl Scalar {
    /// Its name in NumPy.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uint8 => "uint8",
            Self::Float16 => "float16",
            Self::Float32 => "float32",
            Self::Uint32 => "uint32",
        }
    }

    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Uint8 => 1,
            Self::Float16 => 2,
            Self::Float32 | Self::Uint32 => 4,
        }
    }
}

impl ResultType {
    pub(crate) fn of_color(encoding: Encoding) -> &'static Self {
        &RESULTS[encoding as usize]
    }

    pub(crate) fn of(aov: Aov) -> &'static Self {
        &RESULTS[ENCODINGS + aov as usize]
    }

    pub(crate) fn is_color(&self) -> bool {
        matches!(self.source, Source::Radiance(_))
    }

    /// The 32-bit words of one pixel in the host's memory.
    pub fn pixel_words(&self) -> usize {
        self.scalar.bytes() * self.channels / 4
    }

    /// The same for a picture of this size.
    pub fn words(&self, [width, height]: [u32; 2]) -> usize {
        (width as usize).saturating_mul(height as usize).saturating_mul(self.pixel_words())
    }

    /// Starts the attachment of an extra output with its background.
    pub(crate) fn clear(&self) -> Load {
        Load::Clear(match self.format {
            Format::R32Float => ClearValue::Color([f32::from_bits(self.background); 4]),
            _ => ClearValue::Uint([self.background; 4]),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_output_and_encoding_finds_its_own_row() {
        assert_eq!(RESULTS.len(), ENCODINGS + aovs().count());
        assert!(aovs().take(Aov::ALL.len()).eq(Aov::ALL.iter().copied()));
        assert!(aovs().all(|aov| ResultType::of(aov).aov == Some(aov)));
        for encoding in [Encoding::Srgb8, Encoding::Linear] {
            assert_eq!(ResultType::of_color(encoding).source, Source::Radiance(encoding));
        }
    }

    #[test]
    fn the_manual_lists_each_output_as_the_table_has_it() {
        let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/views.md")).unwrap();
        for result in &RESULTS[ENCODINGS..] {
            let shape = if result.channels == 1 { String::new() } else { format!("x{}", result.channels) };
            let start = format!("| `{}` | {} HxW{shape} |", result.name, result.scalar.name());
            let end = if result.background == 0 { "| 0 |".into() } else { format!("| 0x{:X} |", result.background) };
            assert!(manual.lines().any(|line| line.starts_with(&start) && line.ends_with(&end)), "{start} {end}");
        }
    }
}
