//! A primitive's mode: strips, loops and fans become lists.

use super::scalars::Int;
use crate::error::LoadError;
use crate::geometry::Topology;
use crate::model::Array;

#[derive(Clone, Copy)]
pub(super) enum Mode {
    List(Topology),
    LineLoop,
    LineStrip,
    TriangleStrip,
    TriangleFan,
}

impl Mode {
    pub(super) fn from_code(code: Option<Int>) -> Result<Self, LoadError> {
        Ok(match code.map_or(4, |code| code.0) {
            0 => Self::List(Topology::Points),
            1 => Self::List(Topology::Lines),
            2 => Self::LineLoop,
            3 => Self::LineStrip,
            4 => Self::List(Topology::Triangles),
            5 => Self::TriangleStrip,
            6 => Self::TriangleFan,
            code => return Err(LoadError::invalid(format_args!("{code} is not a primitive mode"))),
        })
    }

    pub(super) fn topology(self) -> Topology {
        match self {
            Self::List(topology) => topology,
            Self::LineLoop | Self::LineStrip => Topology::Lines,
            Self::TriangleStrip | Self::TriangleFan => Topology::Triangles,
        }
    }

    /// The most indices in the list for each one in the file.
    pub(super) fn growth(self) -> usize {
        if matches!(self, Self::List(_)) { 1 } else { self.topology().corners() }
    }

    /// The indices of separate elements, with their corners in the order that glTF gives.
    pub(super) fn list(self, indices: Array<u32>) -> Array<u32> {
        let segments = indices.windows(2).flatten().copied();
        let strip = |(i, v): (usize, &[u32])| if i % 2 == 0 { [v[0], v[1], v[2]] } else { [v[0], v[2], v[1]] };
        match (self, &*indices) {
            (Self::List(_), _) => indices.clone(),
            (Self::LineLoop, &[first, .., last]) => segments.chain([last, first]).collect(),
            (Self::LineLoop | Self::LineStrip, _) => segments.collect(),
            (Self::TriangleStrip, _) => indices.windows(3).enumerate().flat_map(strip).collect(),
            (Self::TriangleFan, _) => indices.windows(2).skip(1).flat_map(|v| [v[0], v[1], indices[0]]).collect(),
        }
    }
}
