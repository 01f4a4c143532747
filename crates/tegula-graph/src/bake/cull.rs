//! Drops the passes that nobody uses.

use super::contents::Contents;
use crate::declare::Frame;

/// The passes, in order, that have side effects or write something that leads to what is `needed` after the frame.
pub(super) fn used_passes(frame: &Frame, mut needed: Contents) -> Vec<usize> {
    let mut used = Vec::with_capacity(frame.passes.len());
    for (index, pass) in frame.passes.iter().enumerate().rev() {
        if pass.has_side_effects || pass.accesses.iter().any(|access| access.role.writes() && needed.any(access.view()))
        {
            needed.step_back_over(pass);
            used.push(index);
        }
    }
    used.reverse();
    used
}
