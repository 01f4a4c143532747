//! Splits a fragment shader at its texture reads.
//!
//! Most of the time of a textured pixel goes into waiting for texels. So a first stage computes only the
//! coordinates of a whole batch; the device then prefetches and filters; and the second stage finds the
//! results as inputs. Reads at a given level are left alone: they go to small tables that stay in cache,
//! and their coordinates are most of the shader.

use super::{Dependence, Slice};
use crate::ir::{Action, BODY, Input, Op, PROLOGUE, Program, Statement, StatementId};

/// As many as the runtime has room for.
const MOST_SITES: usize = 16;

/// A read that the device does between the stages.
pub(crate) struct Site {
    /// The [`Action::Request`] that the first stage runs.
    pub(crate) request: StatementId,
    /// A bit for each channel that the second stage uses.
    pub(crate) channels: u8,
}

/// Turns the reads of `slice` that can be done ahead into requests, and their results into inputs.
pub(crate) fn stage_reads(program: &mut Program, slice: &Slice) -> Vec<Site> {
    let dependence = Dependence::of(program);
    let mut sites = Vec::new();
    for request in program.walk(BODY).into_iter().filter(|id| slice.statements.contains(id)) {
        let Some(Action::Sample(sample)) = program.action(request) else { continue };
        if !sample.gradients
            || sample.compare
            || sites.len() == MOST_SITES
            || !can_run_ahead(program, &dependence, request)
        {
            continue;
        }
        let site = sites.len();
        sites.push(Site { request, channels: slice.used_results(program, request) });
        let arguments = program.controls(request);
        let is_twin = |other: &Site| program.controls(other.request)[1..] == arguments[1..];
        let twin = sites.iter().position(is_twin).unwrap_or(site);
        program[request] = Statement::Action { action: Action::Request { sample, site, twin }, arguments };
        for value in slice.defined_by(program, request) {
            if let Op::Result { index: channel, .. } = program[value].op {
                program[value].op = Op::Input(Input::Staged { site, channel });
            }
        }
    }
    sites
}

/// A read can run ahead if it happens once, on one texture for the whole batch, and waits for no other action.
fn can_run_ahead(program: &Program, dependence: &Dependence, read: StatementId) -> bool {
    let mut around = program.owners(program.block_of(read)).chain([read]);
    program[program.controls(read)[0]].home == PROLOGUE
        && around.all(|statement| {
            !matches!(program[statement], Statement::Loop { .. })
                && !program.controls(statement).into_iter().any(|value| dependence.follows_action(value))
        })
}
