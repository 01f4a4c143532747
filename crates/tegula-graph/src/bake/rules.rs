//! When two groups of passes can be one device pass.

use tegula_device::{Capabilities, Feature, Support};

use super::group::Group;
use crate::declare::{Access, Frame, PassKind, Resource, Role};
use crate::plan::Rule;

/// What the textures of fused passes may take together, for each sample of a pixel. It holds eight targets of the
/// widest format, and at one sample it makes a tile 512 KiB, which a core's second-level cache can keep.
const TILE_BYTES_PER_SAMPLE: u32 = 128;

pub(super) struct Rules<'a> {
    pub(super) frame: &'a Frame,
    pub(super) merges: bool,
    /// An emulation would split the passes again, so only native features count.
    has_programmable_blending: bool,
    has_tile_shaders: bool,
    /// For each resource, whether it is a tile buffer that is still expected to live in tile memory.
    pub(super) is_tile_memory: Vec<bool>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(frame: &'a Frame, capabilities: &Capabilities, merges: bool) -> Self {
        let is_native = |feature| capabilities.support(feature) == Support::Native;
        let has_tile_shaders = is_native(Feature::TileShaders);
        let is_tile_memory = |resource| has_tile_shaders && matches!(resource, &Resource::TileBuffer { .. });
        Self {
            frame,
            merges,
            has_programmable_blending: is_native(Feature::ProgrammableBlending),
            has_tile_shaders,
            is_tile_memory: frame.resources.iter().map(is_tile_memory).collect(),
        }
    }

    /// Whether merging would keep something in the tile: an attachment of one that the other needs, or tile memory.
    pub(super) fn are_linked(&self, earlier: &Group, later: &Group) -> bool {
        shared(earlier, later).any(|(a, b)| {
            let is_attached = (a.role.is_target() || b.role.is_target()) && a.part.overlaps(b.part);
            self.is_tile_memory[a.resource()] || (is_attached && a.role.is_in_tile() && b.role.is_in_tile())
        })
    }

    /// Whether two groups are worth merging and can be, if nothing stands between them. The cheapest test is first.
    pub(super) fn can_join(&self, earlier: &Group, later: &Group) -> bool {
        self.obstacle_by_kind(earlier, later).is_none()
            && self.are_linked(earlier, later)
            && self.obstacle(earlier, later).is_none()
    }

    /// The first rule that keeps two groups apart, even if nothing stands between them.
    pub(super) fn obstacle(&self, earlier: &Group, later: &Group) -> Option<Rule> {
        self.obstacle_by_kind(earlier, later).or_else(|| self.obstacle_by_use(earlier, later))
    }

    fn obstacle_by_kind(&self, earlier: &Group, later: &Group) -> Option<Rule> {
        let is_compute = |&pass: &usize| self.frame.passes[pass].kind == PassKind::Compute;
        if let Some(pass) = [earlier.passes[0], later.passes[0]].into_iter().find(is_compute) {
            Some(Rule::Compute { pass })
        } else if !self.merges {
            Some(Rule::TurnedOff)
        } else if !self.has_tile_shaders && (earlier.has_tile_pass || later.has_tile_pass) {
            Some(Rule::NotNative(Feature::TileShaders))
        } else {
            None
        }
    }

    fn obstacle_by_use(&self, earlier: &Group, later: &Group) -> Option<Rule> {
        let extent = |group: &Group| self.frame.extent(&self.frame.passes[group.passes[0]]);
        // What the earlier one hands to the later one explains it best.
        let hazards = shared(earlier, later).filter_map(|(a, b)| Some((a.role.writes(), self.hazard(a, b)?)));
        hazards
            .min_by_key(|(is_handed_on, _)| !is_handed_on)
            .map(|(_, rule)| rule)
            .or_else(|| (!self.are_linked(earlier, later)).then_some(Rule::OtherTargets))
            .or_else(|| (extent(earlier) != extent(later)).then_some(Rule::OtherTargets))
            .or_else(|| self.obstacle_to_fusing(earlier, later))
    }

    /// What keeps an earlier and a later use of one resource out of the same device pass.
    fn hazard(&self, earlier: &Access, later: &Access) -> Option<Rule> {
        let (resource, roles) = (earlier.resource(), [earlier.role, later.role]);
        let has_target = roles.iter().any(|role| role.is_target());
        if roles.iter().any(|role| matches!(role, Role::Resolve { .. })) || earlier.role.is_resolved() {
            Some(Rule::Resolved { resource })
        } else if has_target && roles.contains(&Role::Sample) {
            Some(Rule::Sampled { resource })
        } else if has_target && earlier.part != later.part {
            Some(Rule::OtherView { resource })
        } else if roles.contains(&Role::Write) && !self.is_tile_memory[resource] {
            Some(Rule::Buffer { resource })
        } else {
            None
        }
    }

    /// Passes with the same targets always fit. Others become subpasses, which need all their textures in the tile.
    fn obstacle_to_fusing(&self, earlier: &Group, later: &Group) -> Option<Rule> {
        if earlier.has_the_targets_of(self.frame, later) {
            return None;
        }
        if !self.has_programmable_blending {
            return Some(Rule::NotNative(Feature::ProgrammableBlending));
        }
        let mut views = Vec::new();
        for access in earlier.uses.iter().chain(&later.uses).filter(|access| access.role.is_in_tile()) {
            if !views.contains(&access.view()) {
                views.push(access.view());
            }
        }
        let bytes = views.iter().map(|&(resource, _)| self.frame.resources[resource].bytes_per_sample()).sum();
        (bytes > TILE_BYTES_PER_SAMPLE).then_some(Rule::TileMemory { bytes, limit: TILE_BYTES_PER_SAMPLE })
    }
}

/// Each pair of an earlier and a later use of one resource.
fn shared<'a>(earlier: &'a Group, later: &'a Group) -> impl Iterator<Item = (&'a Access, &'a Access)> {
    later.uses.iter().flat_map(|b| earlier.uses.iter().filter(|a| a.resource() == b.resource()).map(move |a| (a, b)))
}
