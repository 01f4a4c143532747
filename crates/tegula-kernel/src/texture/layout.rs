//! Where a texture's texels lie in memory.
//!
//! Each level is rows of texels with an apron: one more column and one more row, which repeat the first.
//! So the four texels of a bilinear read are always two pairs of neighbours, whatever the wrap mode.

use std::ops::Range;

/// Enough for 32,768 texels along a side, and a table that one vector can hold.
const MOST_LEVELS: usize = 16;

/// The sizes and places of some levels and layers. Places count texels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(super) widths: [u32; MOST_LEVELS],
    pub(super) heights: [u32; MOST_LEVELS],
    /// The first texel of each level, in the first layer.
    pub(super) starts: [u32; MOST_LEVELS],
    pub(super) layer_stride: u32,
    pub(super) levels: u32,
    pub(super) layers: u32,
}

impl Layout {
    pub(super) const ONE_TEXEL: Self =
        Self { widths: [1; _], heights: [1; _], starts: [0; _], layer_stride: 4, levels: 1, layers: 1 };

    /// The layout of a whole texture, unless its words could not be numbered with 32 bits.
    pub fn new(size: [u32; 2], levels: u32, layers: u32) -> Option<Self> {
        let mut layout = Self { levels, layers, layer_stride: 0, ..Self::ONE_TEXEL };
        for level in 0..levels as usize {
            let [width, height] = size.map(|side| (side >> level).max(1));
            *layout.starts.get_mut(level)? = layout.layer_stride;
            (layout.widths[level], layout.heights[level]) = (width, height);
            layout.layer_stride = layout.layer_stride.checked_add((width + 1).checked_mul(height + 1)?)?;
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
            starts: from(&self.starts).map(|start| start + layers.start * self.layer_stride),
            layer_stride: self.layer_stride,
            levels: levels.len() as u32,
            layers: layers.len() as u32,
        }
    }

    /// The texels of all layers, with their aprons.
    pub fn texel_count(&self) -> usize {
        self.layer_stride as usize * self.layers as usize
    }

    /// Width and height of a level, without its apron.
    #[inline]
    pub fn size(&self, level: u32) -> [u32; 2] {
        [self.widths[level as usize], self.heights[level as usize]]
    }

    /// The texels of one level of one layer, with its apron.
    pub fn image(&self, level: u32, layer: u32) -> Range<usize> {
        let [width, height] = self.size(level).map(|side| side as usize + 1);
        let start = (self.starts[level as usize] + layer * self.layer_stride) as usize;
        start..start + width * height
    }
}
