//! Refuses declarations that make no sense, so that later steps can trust them.

use tegula_device::{Limits, Violation};

use super::contents::Contents;
use crate::declare::{Access, Declaration, Frame, PassKind, Resource, Role};
use crate::printable::Printable;
use crate::{Fault, Result};

pub(super) fn declarations(frame: &Frame, limits: &Limits) -> Result<()> {
    frame.resources.iter().try_for_each(|resource| check_size(resource, limits))?;
    frame.passes.iter().try_for_each(|pass| check_pass(frame, pass).map_err(|fault| fault.of(&pass.name)))
}

/// Checks that whatever a pass reads has been written, given what is `written` before the frame.
pub(super) fn reads(frame: &Frame, mut written: Contents) -> Result<()> {
    for pass in &frame.passes {
        if let Some(read) = pass.inputs().find(|access| access.role != Role::Write && !written.all(access.view())) {
            return Err(Fault::Unwritten(frame.resources[read.resource()].name().to_owned()).of(&pass.name));
        }
        for access in pass.accesses.iter().filter(|access| access.role.writes()) {
            written.set(access.view(), !access.role.is_resolved());
        }
    }
    Ok(())
}

/// Bounds what planning counts with. The device checks the rest when it creates the resource.
fn check_size(resource: &Resource, limits: &Limits) -> Result<()> {
    let at_most = |kind: &str, what, value: u64, limit: u64| {
        if value <= limit {
            return Ok(());
        }
        let object = format!("{kind} `{}`", Printable(resource.name()));
        Err(tegula_device::Error::Invalid { object, violation: Violation::Limit { what, value, limit } }.into())
    };
    let Some(texture) = resource.descriptor() else {
        return at_most("buffer", "the size", resource.bytes(), limits.buffer_size);
    };
    [
        ("the width", texture.size[0], limits.texture_size),
        ("the height", texture.size[1], limits.texture_size),
        ("the number of layers", texture.layers, limits.texture_layers),
        ("the number of levels", texture.levels, limits.texture_size.ilog2() + 1),
        ("the number of samples", texture.samples, limits.samples),
    ]
    .into_iter()
    .try_for_each(|(what, value, limit)| at_most("texture", what, value.into(), limit.into()))
}

fn check_pass(frame: &Frame, pass: &Declaration) -> Result<(), Fault> {
    if pass.accesses.iter().any(|access| access.id.graph != frame.graph) {
        return Err(Fault::Foreign);
    }
    let extent = frame.extent(pass);
    match pass.kind {
        PassKind::Render if pass.targets().next().is_none() => return Err(Fault::NoTargets),
        PassKind::Render if pass.depths().count() > 1 => return Err(Fault::SeveralDepths),
        PassKind::PerTile if extent.is_none() => return Err(Fault::NoTiles),
        _ => {}
    }
    for (index, access @ Access { part, role, .. }) in pass.accesses.iter().enumerate() {
        let resource = &frame.resources[access.resource()];
        let [levels, layers] = resource.images();
        let fault = if [(part.levels, levels), (part.layers, layers)].iter().any(|(s, n)| s.len() == 0 || s.end > *n) {
            Fault::OutOfRange
        } else if *role != Role::Sample && part.levels.len() > 1 {
            Fault::SeveralLevels
        } else if pass.kind == PassKind::PerTile && *role == Role::Pixel && part.layers.len() > 1 {
            // Where the pass is a dispatch, the workgroups of all layers would read the first.
            Fault::SeveralLayers
        } else if role.is_target() && part.format.is_some_and(|format| format.is_depth() != role.is_depth()) {
            Fault::Format
        } else if extent.zip(frame.extent_of(access)).is_some_and(|(pass, own)| pass != own) {
            Fault::Extent
        } else if pass.accesses[..index].iter().any(|earlier| conflict(earlier, access) || conflict(access, earlier)) {
            Fault::Conflict
        } else {
            continue;
        };
        return Err(fault(resource.name().to_owned()));
    }
    Ok(())
}

/// A device pass holds a texture once, and then lets shaders read only their own pixel of that very view.
fn conflict(held: &Access, other: &Access) -> bool {
    held.id == other.id
        && match held.role {
            Role::Resolve { .. } => true,
            Role::Write => held.part.format.is_some() && other.role != Role::Write,
            role => role.is_target() && (other.role != Role::Pixel || other.part != held.part),
        }
}
