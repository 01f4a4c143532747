//! Infers load and store actions: a device pass loads as its first user asks, and stores what is needed later.

use tegula_device::Load;

use super::contents::Contents;
use super::group::Group;
use crate::declare::{Access, Frame, PassKind, Role};
use crate::plan::{Attachment, Step, Store};

/// Makes a step of each group, given what is `needed` after the frame.
pub(super) fn infer(frame: &Frame, groups: Vec<Group>, mut needed: Contents) -> Vec<Step> {
    let mut steps = Vec::with_capacity(groups.len());
    for Group { passes, .. } in groups.into_iter().rev() {
        let mut step = Step { passes: Vec::new(), attachments: Vec::new(), inputs: Vec::new() };
        for target in frame.accesses(&passes).filter(|access| access.role.is_target()) {
            if step.attachment_of(target.resource()).is_none() {
                step.attachments.push(attachment(frame, &passes, target, &needed));
            }
        }
        for pass in passes.iter().map(|&pass| &frame.passes[pass]).filter(|pass| pass.kind == PassKind::Render) {
            for read in pass.accesses.iter().filter(|access| access.role == Role::Pixel) {
                if step.attachment_of(read.resource()).is_none() && !step.inputs.contains(&read.view()) {
                    step.inputs.push(read.view());
                }
            }
        }
        passes.iter().rev().for_each(|&pass| needed.step_back_over(&frame.passes[pass]));
        steps.push(Step { passes, ..step });
    }
    steps.reverse();
    steps
}

fn attachment(frame: &Frame, passes: &[usize], first_target: &Access, needed: &Contents) -> Attachment {
    let (resource, part) = first_target.view();
    let mut users = passes.iter().map(|&pass| &frame.passes[pass]);
    let first_user = users.find(|pass| pass.accesses.iter().any(|access| access.resource() == resource));
    let asked = first_user.and_then(|pass| pass.targets().find(|target| target.resource() == resource)?.role.load());
    let resolve = frame.accesses(passes).find(|access| access.role == Role::Resolve { samples: resource });
    let store = match resolve {
        Some(into) if needed.any(into.view()) => Store::Resolve(into.resource()),
        None if needed.any((resource, part)) => Store::Store,
        _ => Store::DontCare,
    };
    Attachment {
        resource,
        load: asked.unwrap_or(Load::Load),
        store,
        part,
        resolved: resolve.map_or(part, |into| into.part),
    }
}
