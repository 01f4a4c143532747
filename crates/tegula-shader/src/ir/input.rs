//! What an invocation is given.

/// A value that comes from the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Input {
    /// The function constant with this index.
    Constant(usize),
    /// Whether the pipeline gave that function constant a value.
    ConstantGiven(usize),
    /// The words in a bound buffer.
    BufferLength(usize),
    Texture(usize, TextureQuery),
    VertexIndex,
    InstanceIndex,
    /// A field of the batch's view: `id`, `count`, `layer` or `viewport`.
    View(&'static str),
    /// What the stage that all views share left in this row.
    Shared(usize),
    SampleMask,
    /// The pixel's centre along an axis, from the tile's corner. Derivatives start here.
    Pixel(usize),
    /// The tile's corner along an axis.
    TileOrigin(usize),
    /// A row of the triangle table before the varyings, by the name of its constant in the runtime.
    Triangle(&'static str, usize),
    /// A component of a `@location`: its value at the first corner, or its step to the second or third.
    Varying {
        slot: u32,
        flat: bool,
        term: usize,
    },
    BatchKey,
    /// A channel of the fragment's own pixel.
    OwnPixel {
        binding: usize,
        sample: u32,
        channel: usize,
    },
    /// A channel of a texture read that the device did between two stages.
    Staged {
        site: usize,
        channel: usize,
    },
    LocalIndex,
    WorkgroupId(usize),
    Workgroups(usize),
    CommandArgument,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TextureQuery {
    Size(usize),
    Levels,
    Layers,
}

impl Input {
    /// Whether it can differ between the lanes of a batch.
    pub(crate) fn varies(self) -> bool {
        matches!(
            self,
            Self::VertexIndex
                | Self::Shared(_)
                | Self::SampleMask
                | Self::Pixel(_)
                | Self::Triangle(..)
                | Self::Varying { .. }
                | Self::OwnPixel { .. }
                | Self::Staged { .. }
                | Self::LocalIndex
        )
    }
}
