//! The depth and stencil tests that a draw asks for.

use tegula_device::{Compare, DepthState, Format, StencilState};

/// Which of two depths is the nearer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nearer {
    Less,
    Greater,
}

/// A draw's depth and stencil state.
#[derive(Clone, Copy)]
pub(crate) struct Tests {
    pub(crate) compare: Compare,
    pub(crate) writes: bool,
    pub(crate) format: Format,
    /// With the reference.
    pub(crate) stencil: Option<(StencilState, u8)>,
}

impl Tests {
    pub(crate) const NONE: Self =
        Self { compare: Compare::Always, writes: false, format: Format::Depth32Float, stencil: None };

    pub(crate) fn new(state: Option<DepthState>, reference: u8) -> Self {
        state.map_or(Self::NONE, |state| Self {
            compare: state.compare,
            writes: state.write,
            format: state.format,
            stencil: state.stencil.map(|stencil| (stencil, reference)),
        })
    }

    /// Which depth stays, if the tests only keep the nearest 32-bit depth, so that the order of triangles is of no account.
    pub(crate) fn nearer(self) -> Option<Nearer> {
        match self.compare {
            _ if !self.writes || self.format != Format::Depth32Float => None,
            Compare::Less | Compare::LessEqual => Some(Nearer::Less),
            Compare::Greater | Compare::GreaterEqual => Some(Nearer::Greater),
            _ => None,
        }
    }

    /// Whether the later of two equal depths fails a test that keeps the nearest.
    pub(crate) fn is_strict(self) -> bool {
        matches!(self.compare, Compare::Less | Compare::Greater)
    }

    /// Whether [`Self::foreseen`] leaves nothing to do.
    pub(crate) fn are_foreseen_in_full(self) -> bool {
        !self.writes && self.stencil.is_none() && self.compare != Compare::NotEqual
    }

    /// Tests that change nothing, and fail only what would fail these later, whatever is drawn meanwhile.
    pub(crate) fn foreseen(self) -> Self {
        if self.stencil.is_some() || self.compare == Compare::NotEqual {
            Self::NONE
        } else {
            Self { writes: false, ..self }
        }
    }
}
