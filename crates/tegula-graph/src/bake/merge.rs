//! Joins passes into device passes, and says why the others stay apart.

use super::order::Schedule;
use super::rules::Rules;
use crate::plan::{Blocked, Rule};

/// Joins each group to the nearest one that it can continue, until no two can be joined.
pub(super) fn merge<'a>(mut schedule: Schedule<'a>, rules: &Rules<'_>) -> Schedule<'a> {
    let mut later = 1;
    while rules.merges && later < schedule.groups.len() {
        let groups = &schedule.groups;
        let partner = schedule.reachable_from(later).find(|&earlier| rules.can_join(&groups[earlier], &groups[later]));
        // A group that has grown may now continue yet another, so it is tried again.
        later = partner.map_or(later + 1, |earlier| schedule.join(earlier, later));
    }
    schedule
}

/// Why each group is apart from the one before it, and from the nearest one that it continues.
pub(super) fn blocked(schedule: &Schedule<'_>, rules: &Rules<'_>) -> Vec<Blocked> {
    let mut blocked = Vec::new();
    for later in 1..schedule.groups.len() {
        let continued = if rules.merges { nearest_linked(schedule, rules, later) } else { None };
        for earlier in [later - 1].into_iter().chain(continued.filter(|&earlier| earlier + 1 < later)) {
            blocked.extend(obstacle(schedule, rules, earlier, later).map(|rule| Blocked { earlier, later, rule }));
        }
    }
    blocked
}

fn nearest_linked(schedule: &Schedule<'_>, rules: &Rules<'_>, later: usize) -> Option<usize> {
    (0..later).rfind(|&earlier| rules.are_linked(&schedule.groups[earlier], &schedule.groups[later]))
}

fn obstacle(schedule: &Schedule<'_>, rules: &Rules<'_>, earlier: usize, later: usize) -> Option<Rule> {
    let between = schedule.between(earlier, later).map(|pass| Rule::Between { pass });
    between.or_else(|| rules.obstacle(&schedule.groups[earlier], &schedule.groups[later]))
}
