//! Finds what each pass must follow, and moves passes out from between those that merge.

use super::group::Group;
use crate::declare::{Access, Frame};

/// Groups of passes, each a device pass, in an order that keeps their dependencies.
#[derive(Clone)]
pub(super) struct Schedule<'a> {
    frame: &'a Frame,
    pub(super) groups: Vec<Group>,
}

/// The accesses to one resource so far, each with its pass.
#[derive(Clone, Default)]
struct History<'a> {
    all: Vec<(usize, &'a Access)>,
    writes: Vec<(usize, &'a Access)>,
}

impl<'a> History<'a> {
    /// Adds enough of the passes that `access` has to follow for the rest to follow from those.
    fn find_needs(&self, access: &Access, needs: &mut Vec<usize>) {
        for &(pass, past) in if access.role.writes() { &self.all } else { &self.writes }.iter().rev() {
            if past.part.overlaps(access.part) {
                needs.push(pass);
            }
            if past.role.writes() && past.part.covers(access.part) {
                break;
            }
        }
    }

    fn push(&mut self, pass: usize, access: &'a Access) {
        self.all.push((pass, access));
        self.writes.extend(access.role.writes().then_some((pass, access)));
    }
}

impl<'a> Schedule<'a> {
    /// Each pass alone, as declared. Two keep their order if one writes what the other touches, or if both have side
    /// effects.
    pub(super) fn new(frame: &'a Frame, used: &[usize]) -> Self {
        let mut histories = vec![History::default(); frame.resources.len()];
        let (mut needs, mut last_side_effect) = (Vec::new(), None);
        let group = |&index: &usize| {
            let pass = &frame.passes[index];
            needs.clear();
            pass.accesses.iter().for_each(|access| histories[access.resource()].find_needs(access, &mut needs));
            pass.accesses.iter().for_each(|access| histories[access.resource()].push(index, access));
            if pass.has_side_effects {
                needs.extend(last_side_effect.replace(index));
            }
            Group::new(frame, index, &needs)
        };
        Self { frame, groups: used.iter().map(group).collect() }
    }

    /// The groups before `later` with nothing [`between`](Self::between) them and it, from the nearest on.
    ///
    /// One sweep finds them all: something stands between exactly if `later` needs the group by way of another.
    pub(super) fn reachable_from(&self, later: usize) -> impl Iterator<Item = usize> {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        enum Need {
            None,
            Direct,
            ThroughAnother,
        }
        let mut needs = vec![Need::None; self.frame.passes.len()];
        self.groups[later].needs.iter().for_each(|&pass| needs[pass] = Need::Direct);
        (0..later).rev().filter(move |&earlier| {
            let group = &self.groups[earlier];
            let need = group.passes.iter().map(|&pass| needs[pass]).fold(Need::None, Need::max);
            if need != Need::None {
                group.needs.iter().for_each(|&pass| needs[pass] = Need::ThroughAnother);
            }
            need != Need::ThroughAnother
        })
    }

    /// A pass that has to run after one group and before another.
    pub(super) fn between(&self, earlier: usize, later: usize) -> Option<usize> {
        if earlier + 1 == later {
            return None;
        }
        let follows = self.followers(earlier, later);
        let mut needs = self.groups[later].needs.iter().copied();
        needs.find(|pass| follows[*pass] && !self.groups[earlier].passes.contains(pass))
    }

    /// Joins two groups with nothing [`between`](Self::between) them, and returns the place of the result. Of the
    /// groups that stood there, those that follow from the earlier one run after it, and the others before.
    pub(super) fn join(&mut self, earlier: usize, later: usize) -> usize {
        let follows = self.followers(earlier, later);
        let joining = self.groups.remove(later);
        self.groups[earlier].append(self.frame, &joining);
        let affected = &mut self.groups[earlier..later];
        affected.sort_by_key(|group| follows[group.passes[0]]);
        earlier + affected.partition_point(|group| !follows[group.passes[0]])
    }

    /// Flags the passes of the group `first`, and of those before `end` that have to follow it.
    fn followers(&self, first: usize, end: usize) -> Vec<bool> {
        let mut follows = vec![false; self.frame.passes.len()];
        for (place, group) in self.groups[first..end].iter().enumerate() {
            if place == 0 || group.needs.iter().any(|&pass| follows[pass]) {
                group.passes.iter().for_each(|&pass| follows[pass] = true);
            }
        }
        follows
    }
}
