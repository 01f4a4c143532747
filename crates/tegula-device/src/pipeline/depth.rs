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

/// The depth target of a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct DepthState {
    /// The attachment's format.
    pub format: Format,
    /// How a fragment's depth must compare with the stored one.
    pub compare: Compare,
    /// Whether fragments that pass write their depth.
    pub write: bool,
    /// The stencil test, if there is one.
    pub stencil: Option<StencilState>,
}

impl DepthState {
    /// A depth test that also writes.
    pub const fn new(format: Format, compare: Compare) -> Self {
        Self { format, compare, write: true, stencil: None }
    }

    /// Tests without writing.
    pub const fn read_only(self) -> Self {
        Self { write: false, ..self }
    }

    /// Adds a stencil test.
    pub const fn stencil(self, stencil: StencilState) -> Self {
        Self { stencil: Some(stencil), ..self }
    }
}
