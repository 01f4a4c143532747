//! Handles stand for resources that may not exist yet. They are valid in the graph that made them.

use std::ops::Range;

use tegula_device::{Channel, Format, TextureDescriptor};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Id {
    pub(crate) graph: u64,
    pub(crate) index: usize,
}

/// A range that is `Copy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn range(self) -> Range<u32> {
        self.start..self.end
    }

    pub(crate) fn len(self) -> u32 {
        self.end.saturating_sub(self.start)
    }
}

impl From<Range<u32>> for Span {
    fn from(Range { start, end }: Range<u32>) -> Self {
        Self { start, end }
    }
}

/// Some levels and layers of a texture in one format, or all of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub(crate) levels: Span,
    pub(crate) layers: Span,
    pub(crate) format: Option<Format>,
}

impl Part {
    pub(crate) const BUFFER: Self =
        Self { levels: Span { start: 0, end: 1 }, layers: Span { start: 0, end: 1 }, format: None };

    pub(crate) fn overlaps(self, other: Self) -> bool {
        let overlap = |a: Span, b: Span| a.start < b.end && b.start < a.end;
        overlap(self.levels, other.levels) && overlap(self.layers, other.layers)
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        let cover = |a: Span, b: Span| a.start <= b.start && b.end <= a.end;
        cover(self.levels, other.levels) && cover(self.layers, other.layers)
    }
}

/// A transient or imported texture, or some of its levels and layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct TextureHandle {
    pub(crate) id: Id,
    levels: Span,
    layers: Span,
    format: Format,
    first_level_size: [u32; 2],
    samples: u32,
    /// That of an imported view.
    pub(crate) swizzle: Option<[Channel; 4]>,
}

impl TextureHandle {
    pub(crate) fn new(id: Id, descriptor: &TextureDescriptor) -> Self {
        let TextureDescriptor { format, size, levels, layers, samples, .. } = *descriptor;
        Self {
            id,
            levels: (0..levels).into(),
            layers: (0..layers).into(),
            format,
            first_level_size: size,
            samples,
            swizzle: None,
        }
    }

    /// Narrows the handle to one level of the texture.
    pub fn level(self, level: u32) -> Self {
        self.levels(level..level.saturating_add(1))
    }

    /// Narrows the handle to these levels of the texture.
    pub fn levels(self, levels: Range<u32>) -> Self {
        Self { levels: levels.into(), ..self }
    }

    /// Narrows the handle to one layer of the texture.
    pub fn layer(self, layer: u32) -> Self {
        self.layers(layer..layer.saturating_add(1))
    }

    /// Narrows the handle to these layers of the texture. A pass that draws to several is a layered pass.
    pub fn layers(self, layers: Range<u32>) -> Self {
        Self { layers: layers.into(), ..self }
    }

    /// Reads the same bytes with or without sRGB decoding.
    pub fn viewed_as(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// The format that it is drawn to and read in.
    pub fn format(self) -> Format {
        self.format
    }

    /// Width and height of the handle's first level.
    pub fn size(self) -> [u32; 2] {
        self.first_level_size.map(|side| side.unbounded_shr(self.levels.start).max(1))
    }

    /// The number of layers that the handle covers.
    pub fn layer_count(self) -> u32 {
        self.layers.len()
    }

    /// Samples per pixel.
    pub fn samples(self) -> u32 {
        self.samples
    }

    pub(crate) fn part(self) -> Part {
        Part { levels: self.levels, layers: self.layers, format: Some(self.format) }
    }
}

/// A transient or imported buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferHandle(pub(crate) Id);

/// A buffer of which each tile owns a part. It is declared and bound like any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TileBufferHandle(pub(crate) Id);

impl From<TileBufferHandle> for BufferHandle {
    fn from(handle: TileBufferHandle) -> Self {
        Self(handle.0)
    }
}
