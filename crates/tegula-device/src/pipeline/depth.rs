//! The depth and stencil tests.

use crate::Format;

/// How a new value must compare with the stored one to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the comparisons")]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessEqual,
    Greater,
    NotEqual,
    GreaterEqual,
    Always,
}

/// What happens to a stencil value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the operations; `Replace` writes the reference")]
pub enum StencilOperation {
    Keep,
    Zero,
    Replace,
    Invert,
    IncrementClamp,
    DecrementClamp,
    IncrementWrap,
    DecrementWrap,
}

/// The stencil test of front-facing or back-facing triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StencilFace {
    /// How the reference must compare with the stored value.
    pub compare: Compare,
    /// Applied when the stencil test fails.
    pub fail: StencilOperation,
    /// Applied when only the depth test fails.
    pub depth_fail: StencilOperation,
    /// Applied when both pass.
    pub pass: StencilOperation,
}

/// The stencil test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StencilState {
    /// For front-facing triangles.
    pub front: StencilFace,
    /// For back-facing triangles.
    pub back: StencilFace,
    /// The bits that are compared.
    pub read_mask: u8,
    /// The bits that are written.
    pub write_mask: u8,
}

impl StencilState {
    /// The same test for both faces, on all bits.
    pub const fn new(face: StencilFace) -> Self {
        Self { front: face, back: face, read_mask: u8::MAX, write_mask: u8::MAX }
    }
}

/// What is added to a triangle's depth; see [`DepthState::bias`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DepthBias {
    constant: i32,
    /// The bits of the slope scale and the clamp, so that pipelines can be hashed.
    floats: [u32; 2],
}

impl DepthBias {
    /// Steps of the depth format.
    pub const fn constant(self) -> i32 {
        self.constant
    }

    /// Multiples of the depth's change from one pixel to the next.
    pub const fn slope_scale(self) -> f32 {
        f32::from_bits(self.floats[0])
    }

    /// The bound on their sum, or zero.
    pub const fn clamp(self) -> f32 {
        f32::from_bits(self.floats[1])
    }
}

/// The depth target of a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct DepthState {
    /// The attachment's format.
    pub format: Format,
    /// How a fragment's depth must compare with the stored one.
    pub compare: Compare,
    /// Whether fragments that pass write their depth.
    pub write: bool,
    /// The stencil test, if there is one.
    pub stencil: Option<StencilState>,
    /// What is added to each triangle's depth.
    pub bias: DepthBias,
}

impl DepthState {
    /// A depth test that also writes.
    pub const fn new(format: Format, compare: Compare) -> Self {
        Self { format, compare, write: true, stencil: None, bias: DepthBias { constant: 0, floats: [0; 2] } }
    }

    /// Tests without writing.
    pub const fn read_only(self) -> Self {
        Self { write: false, ..self }
    }

    /// Adds `constant * step + slope_scale * slope` to each triangle's depth, as in WebGPU.
    ///
    /// `step` is the format's smallest difference, for floats at the triangle's largest depth. `slope` is the depth's
    /// larger change per pixel, along x or y. A positive `clamp` is the most that is added and a negative one the least.
    pub const fn bias(self, constant: i32, slope_scale: f32, clamp: f32) -> Self {
        Self { bias: DepthBias { constant, floats: [slope_scale.to_bits(), clamp.to_bits()] }, ..self }
    }

    /// Adds a stencil test.
    pub const fn stencil(self, stencil: StencilState) -> Self {
        Self { stencil: Some(stencil), ..self }
    }
}
