//! From declarations to a plan, in steps:
//!
//! | Step | Does |
//! |---|---|
//! | `check` | Refuses declarations that make no sense |
//! | `cull` | Drops the passes that nobody uses |
//! | `order` | Finds what each pass must follow, and moves passes out from between those that merge |
//! | `merge` | Joins passes into a `group` for each device pass, by the `rules` |
//! | `spill` | Moves the tile buffers that outlive a device pass to main memory, after which merging starts over |
//! | `actions` | Infers load and store actions |
//! | `memory` | Makes resources memoryless, and shares memory among the others |

mod actions;
mod check;
mod contents;
mod cull;
mod group;
mod memory;
mod merge;
mod order;
mod rules;
mod spill;

use tegula_device::Capabilities;

use crate::Result;
use crate::declare::Frame;
use crate::plan::{Blocked, Cost, Pass, Plan, Resource, Step};
use contents::Contents;
use order::Schedule;
use rules::Rules;

pub(crate) fn bake(frame: &Frame, capabilities: &Capabilities, merges: bool) -> Result<Plan> {
    check::declarations(frame, capabilities.limits())?;
    let imported = Contents::imported(frame);
    check::reads(frame, imported.clone())?;
    let used = cull::used_passes(frame, imported.clone());
    let declared = Schedule::new(frame, &used);

    let lay_out = |merges| {
        let mut rules = Rules::new(frame, capabilities, merges);
        let schedule = loop {
            let schedule = merge::merge(declared.clone(), &rules);
            if !spill::tile_buffers(&schedule, &mut rules, capabilities.limits()) {
                break schedule;
            }
        };
        let blocked = merge::blocked(&schedule, &rules);
        let steps = actions::infer(frame, schedule.groups, imported.clone());
        let (resources, cost) = memory::assign(&steps, &rules, capabilities);
        Layout { steps, blocked, resources, cost }
    };
    let Layout { steps, blocked, resources, cost } = lay_out(merges);
    let unmerged_cost = if steps.len() < used.len() { lay_out(false).cost } else { cost };
    Ok(Plan { passes: frame.passes.iter().map(Pass::new).collect(), resources, steps, blocked, cost, unmerged_cost })
}

/// The part of a plan that depends on whether passes merge.
struct Layout {
    steps: Vec<Step>,
    blocked: Vec<Blocked>,
    resources: Vec<Resource>,
    cost: Cost,
}
