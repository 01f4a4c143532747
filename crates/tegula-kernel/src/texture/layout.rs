//! Where a texture's texels lie in memory.
//!
//! A level is cut into upright strips, each stored row after row. Then a patch of texels lies in one or
//! two pages of memory, where whole rows would put each of its rows in another. A strip has an apron: one
//! more column and row, which repeat the texels that follow, around the edges too. So the four texels of
//! a bilinear read are always two pairs of neighbours, whatever the wrap mode. Strips are equally wide in all
//! levels, so the pairs are the same distance apart in every lane.

use std::ops::Range;

use tegula_simd::prelude::*;

/// Enough for 32,768 texels along a side, and a table that one vector can hold.
const MOST_LEVELS: usize = 16;

/// The sizes and places of some levels and layers. Places count texels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    widths: [u32; MOST_LEVELS],
    heights: [u32; MOST_LEVELS],
    /// The first texel of each level, in the first layer.
    starts: [u32; MOST_LEVELS],
    /// Texels from one strip of each level to the next.
    strip_strides: [u32; MOST_LEVELS],
    /// A power of two.
    strip_width: u32,
    /// Texels from one row of a strip to the next.
    pub(super) stride: u32,
    pub(super) layer_stride: u32,
    pub(super) levels: u32,
    pub(super) layers: u32,
}

/// One level of the first layer, in each lane.
pub(super) struct Images<S: Lanes> {
    pub(super) size: [Words<S>; 2],
    start: Words<S>,
    strip_stride: Words<S>,
    strip_width: u32,
    stride: u32,
}

impl<S: Lanes> Images<S> {
    #[inline(always)]
    pub(super) fn place(&self, x: Words<S>, y: Words<S>) -> Words<S> {
        let strip = (x >> self.strip_width.trailing_zeros()) * self.strip_stride;
        (strip + y * self.stride) + (self.start + (x & (self.strip_width - 1)))
    }
}

impl Layout {
    /// A strip this wide holds any level whole.
    pub const ONE_STRIP: u32 = 1 << 30;

    pub(super) const ONE_TEXEL: Self = Self {
        widths: [1; _],
        heights: [1; _],
        starts: [0; _],
        strip_strides: [4; _],
        strip_width: 1,
        stride: 2,
        layer_stride: 4,
        levels: 1,
        layers: 1,
    };

    /// The layout of a whole texture, unless its texels could not be numbered with 31 bits.
    pub fn new(size: [u32; 2], levels: u32, layers: u32, strip_width: u32) -> Option<Self> {
        let stride = size[0].min(strip_width) + 1;
        let mut layout = Self { levels, layers, strip_width, stride, layer_stride: 0, ..Self::ONE_TEXEL };
        for level in 0..levels as usize {
            let [width, height] = size.map(|side| (side >> level).max(1));
            *layout.starts.get_mut(level)? = layout.layer_stride;
            (layout.widths[level], layout.heights[level]) = (width, height);
            layout.strip_strides[level] = stride * (height + 1);
            layout.layer_stride = layout.layer_stride.checked_add(layout.level_texels(level))?;
        }
        layout.layer_stride.checked_mul(layers)?.checked_mul(2).map(|_| layout)
    }

    /// The part that a view shows.
    pub fn narrowed(&self, levels: Range<u32>, layers: Range<u32>) -> Self {
        let from = |table: &[u32; MOST_LEVELS]| {
            std::array::from_fn(|level| table[(level + levels.start as usize).min(MOST_LEVELS - 1)])
        };
        Self {
            widths: from(&self.widths),
            heights: from(&self.heights),
            strip_strides: from(&self.strip_strides),
            starts: from(&self.starts).map(|start| start + layers.start * self.layer_stride),
            levels: levels.len() as u32,
            layers: layers.len() as u32,
            ..*self
        }
    }

    /// The texels of all layers, with their aprons.
    pub fn texel_count(&self) -> usize {
        self.layer_stride as usize * self.layers as usize
    }

    /// Width and height of a level, without aprons.
    #[inline]
    pub fn size(&self, level: u32) -> [u32; 2] {
        [self.widths[level as usize], self.heights[level as usize]]
    }

    /// The width of a strip, without its apron. The last of a level may use only part of it.
    pub fn strip_width(&self) -> u32 {
        self.stride - 1
    }

    /// The texels of one level of one layer, with their aprons.
    pub fn image(&self, level: u32, layer: u32) -> Range<usize> {
        let start = (self.starts[level as usize] + layer * self.layer_stride) as usize;
        start..start + self.level_texels(level as usize) as usize
    }

    /// The place of one texel of the first level, if it exists.
    pub(super) fn texel(&self, [x, y, layer]: [u32; 3]) -> Option<usize> {
        (x < self.widths[0] && y < self.heights[0] && layer < self.layers).then(|| {
            let in_image = x / self.strip_width * self.strip_strides[0] + y * self.stride + x % self.strip_width;
            (self.starts[0] + layer * self.layer_stride + in_image) as usize
        })
    }

    fn level_texels(&self, level: usize) -> u32 {
        self.widths[level].div_ceil(self.strip_width) * self.strip_strides[level]
    }

    /// Levels past the last stand for the last.
    #[inline(always)]
    pub(super) fn images<S: Lanes>(&self, s: S, level: Words<S>) -> Images<S> {
        let level = level.min(self.levels - 1);
        let size = [s.look_up(&self.widths, level), s.look_up(&self.heights, level)];
        Images {
            size,
            stride: self.stride,
            strip_stride: s.look_up(&self.strip_strides, level),
            start: s.look_up(&self.starts, level),
            strip_width: self.strip_width,
        }
    }
}
