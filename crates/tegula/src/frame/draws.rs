//! What a frame draws: a list that the host culled, or every object for a kernel to cull.

use tegula_device::Buffer;
use tegula_scene::Bounds;

use super::DrawList;
use crate::resident::{Hierarchy, Span};

#[derive(Clone, Copy)]
pub(crate) enum Draws<'a> {
    /// With the buffer that holds its entries.
    Host(&'a DrawList, &'a Buffer),
    Kernel(KernelDraws<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct KernelDraws<'a> {
    pub hierarchy: &'a Hierarchy,
    /// `drawn_instances` of the culling kernel.
    pub drawn_instances: &'a Buffer,
}

impl<'a> Draws<'a> {
    pub(crate) fn in_kernel(self) -> Option<KernelDraws<'a>> {
        if let Self::Kernel(draws) = self { Some(draws) } else { None }
    }

    /// The draw list that vertex shaders read.
    pub(crate) fn buffer(self) -> &'a Buffer {
        match self {
            Self::Host(_, buffer) => buffer,
            Self::Kernel(draws) => draws.hierarchy.draw_list(),
        }
    }

    /// The parts of the draw list that share a state, in the order of drawing.
    pub(crate) fn spans(self) -> &'a [Span] {
        match self {
            Self::Host(list, _) => list.spans(),
            Self::Kernel(draws) => &draws.hierarchy.spans,
        }
    }

    /// A box of the world around the blended surfaces.
    pub(crate) fn blended_bounds(self) -> Option<Bounds> {
        match self {
            Self::Host(list, _) => list.blended_bounds(),
            Self::Kernel(draws) => draws.hierarchy.blended_bounds,
        }
    }
}
