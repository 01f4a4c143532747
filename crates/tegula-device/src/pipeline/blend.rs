//! How a fragment's colour is combined with what the target holds.

use crate::Format;

/// What a colour is multiplied by before blending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the source is the fragment and the destination is the target")]
pub enum BlendFactor {
    Zero,
    One,
    Source,
    OneMinusSource,
    SourceAlpha,
    OneMinusSourceAlpha,
    Destination,
    OneMinusDestination,
    DestinationAlpha,
    OneMinusDestinationAlpha,
}

/// How the weighted source and destination are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlendOperation {
    /// Source plus destination.
    Add,
    /// Source minus destination.
    Subtract,
    /// Destination minus source.
    ReverseSubtract,
    /// The smaller one. Factors are ignored.
    Min,
    /// The larger one. Factors are ignored.
    Max,
}

/// Blending of either the colour channels or alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendEquation {
    /// The fragment's weight.
    pub source: BlendFactor,
    /// The target's weight.
    pub destination: BlendFactor,
    /// How they are combined.
    pub operation: BlendOperation,
}

/// Blending of a colour target, in linear light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Blend {
    /// For red, green and blue.
    pub color: BlendEquation,
    /// For alpha.
    pub alpha: BlendEquation,
}

impl Blend {
    /// A premultiplied fragment over the target.
    pub const PREMULTIPLIED: Self = Self::sum(BlendFactor::One, BlendFactor::OneMinusSourceAlpha);
    /// The fragment added to the target.
    pub const ADDITIVE: Self = Self::sum(BlendFactor::One, BlendFactor::One);

    /// The same weighted sum for colour and alpha.
    pub const fn sum(source: BlendFactor, destination: BlendFactor) -> Self {
        let equation = BlendEquation { source, destination, operation: BlendOperation::Add };
        Self { color: equation, alpha: equation }
    }
}

/// A colour target of a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct ColorTarget {
    /// The attachment's format.
    pub format: Format,
    /// How to blend, or `None` to overwrite.
    pub blend: Option<Blend>,
    /// Which of red, green, blue and alpha are written.
    pub write: [bool; 4],
}

impl ColorTarget {
    /// A target that is overwritten.
    pub const fn new(format: Format) -> Self {
        Self { format, blend: None, write: [true; 4] }
    }

    /// Sets how to blend.
    pub const fn blend(self, blend: Blend) -> Self {
        Self { blend: Some(blend), ..self }
    }

    /// Sets which channels are written. A target with none needs no shader output.
    pub const fn write(self, write: [bool; 4]) -> Self {
        Self { write, ..self }
    }
}

impl From<Format> for ColorTarget {
    fn from(format: Format) -> Self {
        Self::new(format)
    }
}
