//! Finds what each pass must follow, and moves passes out from between those that merge.

use crate::declare::{Access, Frame};

/// For each pass, enough of the passes that must run before it for the rest to follow.
pub(super) struct Dependencies(Vec<Vec<usize>>);

impl Dependencies {
    /// Two passes keep their order if one writes what the other touches, or if both have side effects.
    pub(super) fn new(frame: &Frame, used: &[usize]) -> Self {
        let mut earlier = vec![Vec::new(); frame.passes.len()];
        let mut histories: Vec<Vec<(usize, &Access)>> = vec![Vec::new(); frame.resources.len()];
        let mut last_side_effect = None;
        for &index in used {
            let pass = &frame.passes[index];
            for access in &pass.accesses {
                for &(other, past) in histories[access.resource()].iter().rev() {
                    if (past.role.writes() || access.role.writes()) && past.part.overlaps(access.part) {
                        earlier[index].push(other);
                    }
                    if past.role.writes() && past.part.covers(access.part) {
                        break;
                    }
                }
            }
            pass.accesses.iter().for_each(|access| histories[access.resource()].push((index, access)));
            if pass.has_side_effects {
                earlier[index].extend(last_side_effect.replace(index));
            }
        }
        Self(earlier)
    }
}

/// Groups of passes, each a device pass, in an order that keeps the dependencies.
pub(super) struct Schedule<'a> {
    dependencies: &'a Dependencies,
    pub(super) groups: Vec<Vec<usize>>,
}

impl<'a> Schedule<'a> {
    /// Each pass alone, as declared.
    pub(super) fn new(dependencies: &'a Dependencies, used: &[usize]) -> Self {
        Self { dependencies, groups: used.iter().map(|&pass| vec![pass]).collect() }
    }

    /// A pass that has to run after one group and before another.
    pub(super) fn between(&self, earlier: usize, later: usize) -> Option<usize> {
        if earlier + 1 == later {
            return None;
        }
        let follows = self.followers(earlier, later);
        self.needed_by(later).find(|pass| follows[*pass] && !self.groups[earlier].contains(pass))
    }

    /// Joins two groups with nothing [`between`](Self::between) them, and returns the place of the result. Of the
    /// groups that stood there, those that follow from the earlier one run after it, and the others before.
    pub(super) fn join(&mut self, earlier: usize, later: usize) -> usize {
        let follows = self.followers(earlier, later);
        let joining = self.groups.remove(later);
        self.groups[earlier].extend(joining);
        let affected = &mut self.groups[earlier..later];
        affected.sort_by_key(|group| follows[group[0]]);
        earlier + affected.partition_point(|group| !follows[group[0]])
    }

    /// Flags the passes of the group `first`, and of those before `end` that have to follow it.
    fn followers(&self, first: usize, end: usize) -> Vec<bool> {
        let mut follows = vec![false; self.dependencies.0.len()];
        for group in first..end {
            if group == first || self.needed_by(group).any(|pass| follows[pass]) {
                self.groups[group].iter().for_each(|&pass| follows[pass] = true);
            }
        }
        follows
    }

    fn needed_by(&self, group: usize) -> impl Iterator<Item = usize> {
        self.groups[group].iter().flat_map(|&pass| &self.dependencies.0[pass]).copied()
    }
}
