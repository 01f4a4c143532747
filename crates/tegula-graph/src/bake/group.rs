//! Passes that are one device pass, summed up so that judging a merge does not depend on how many they are.

use std::mem::discriminant;

use crate::declare::{Access, Frame, PassKind};

#[derive(Clone)]
pub(super) struct Group {
    /// In the order in which they run.
    pub(super) passes: Vec<usize>,
    /// The first access of each kind to each view.
    pub(super) uses: Vec<Access>,
    /// The passes of other groups that its own have to follow directly, each once.
    pub(super) needs: Vec<usize>,
    pub(super) has_tile_pass: bool,
    /// Whether all are render passes with the targets of the first.
    is_one_subpass: bool,
}

impl Group {
    /// One pass, which has to follow those that it `needs`.
    pub(super) fn new(frame: &Frame, pass: usize, needs: &[usize]) -> Self {
        let declared = &frame.passes[pass];
        let mut group = Self {
            passes: vec![pass],
            uses: Vec::with_capacity(declared.accesses.len()),
            needs: Vec::with_capacity(needs.len()),
            has_tile_pass: declared.kind == PassKind::PerTile,
            is_one_subpass: declared.kind == PassKind::Render,
        };
        group.add_uses(&declared.accesses);
        group.add_needs(needs);
        group
    }

    pub(super) fn append(&mut self, frame: &Frame, later: &Self) {
        self.is_one_subpass = self.has_the_targets_of(frame, later);
        self.has_tile_pass |= later.has_tile_pass;
        self.add_uses(&later.uses);
        self.add_needs(&later.needs);
        self.passes.extend(&later.passes);
    }

    /// Whether the passes of both are all render passes with the same targets.
    pub(super) fn has_the_targets_of(&self, frame: &Frame, other: &Self) -> bool {
        let [own_first, other_first] = [self, other].map(|group| &frame.passes[group.passes[0]]);
        self.is_one_subpass && other.is_one_subpass && own_first.has_the_targets_of(other_first)
    }

    /// No rule tells one load action from another.
    fn add_uses(&mut self, accesses: &[Access]) {
        let kind = |access: &Access| (access.view(), discriminant(&access.role), access.role.is_resolved());
        for access in accesses {
            if !self.uses.iter().any(|known| known.id == access.id && kind(known) == kind(access)) {
                self.uses.push(*access);
            }
        }
    }

    fn add_needs(&mut self, needs: &[usize]) {
        for pass in needs {
            if !self.needs.contains(pass) && !self.passes.iter().rev().any(|own| own == pass) {
                self.needs.push(*pass);
            }
        }
    }
}
