//! What a pass does with a resource.

use tegula_device::Load;

use super::{Id, Part};

/// How a pass was declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassKind {
    /// Draws.
    Render,
    /// Dispatches.
    Compute,
    /// Dispatches of one workgroup per tile.
    PerTile,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Color {
        load: Load,
        is_resolved: bool,
    },
    Depth(Load),
    ReadOnlyDepth,
    /// Receives the mean of the samples of this resource.
    Resolve {
        samples: usize,
    },
    Sample,
    /// Read at the fragment's own pixel, or within the workgroup's own tile.
    Pixel,
    Read,
    /// The writer of a buffer or a storage texture may also read it, and may leave parts as they are.
    Write,
}

impl Role {
    /// The load action that a target would have if its pass ran alone.
    pub(crate) fn load(self) -> Option<Load> {
        match self {
            Self::Color { load, .. } | Self::Depth(load) => Some(load),
            Self::ReadOnlyDepth => Some(Load::Load),
            _ => None,
        }
    }

    pub(crate) fn is_target(self) -> bool {
        self.load().is_some()
    }

    pub(crate) fn is_depth(self) -> bool {
        matches!(self, Self::Depth(_) | Self::ReadOnlyDepth)
    }

    pub(crate) fn is_resolved(self) -> bool {
        matches!(self, Self::Color { is_resolved: true, .. })
    }

    /// Whether a texture is needed in tile memory.
    pub(crate) fn is_in_tile(self) -> bool {
        self.is_target() || self == Self::Pixel
    }

    pub(crate) fn writes(self) -> bool {
        matches!(self, Self::Color { .. } | Self::Depth(_) | Self::Resolve { .. } | Self::Write)
    }

    /// Whether nothing of what the resource held before matters.
    pub(crate) fn overwrites(self) -> bool {
        matches!(self, Self::Resolve { .. }) || self.load().is_some_and(|load| load != Load::Load)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    pub(crate) id: Id,
    pub(crate) part: Part,
    pub(crate) role: Role,
}

impl Access {
    pub(crate) fn resource(&self) -> usize {
        self.id.index
    }

    pub(crate) fn view(&self) -> (usize, Part) {
        (self.resource(), self.part)
    }
}

/// A pass without its closure.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) kind: PassKind,
    pub(crate) accesses: Vec<Access>,
    pub(crate) has_side_effects: bool,
}

impl Declaration {
    pub(crate) fn colors(&self) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(|access| matches!(access.role, Role::Color { .. }))
    }

    pub(crate) fn depths(&self) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(|access| access.role.is_depth())
    }

    /// The colour targets by location, then the depth target.
    pub(crate) fn targets(&self) -> impl Iterator<Item = &Access> {
        self.colors().chain(self.depths())
    }

    pub(crate) fn has_the_targets_of(&self, other: &Self) -> bool {
        self.targets().map(Access::view).eq(other.targets().map(Access::view))
    }

    /// The accesses that see what earlier passes left. A pass that reads its own cleared target sees the clear.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Access> {
        let is_overwritten = |id| self.accesses.iter().any(|access| access.id == id && access.role.overwrites());
        self.accesses.iter().filter(move |access| match access.role {
            Role::Pixel => !is_overwritten(access.id),
            role => !role.overwrites(),
        })
    }
}
