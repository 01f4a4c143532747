//! Chooses the buffers that a pipeline spills, where a stage has more storage buffers than the adapter binds.
//!
//! Spilled buffers are copied into one before each wgpu pass that reads them, so the smallest go first. WebGPU's default
//! is eight to a stage, and hardware offers more than any shader of the renderer has.

use tegula_device::Violation;
use tegula_device::backend::{BoundResources, Program, Resource};
use tegula_device::shader::{BindingKind, BufferAccess, ShaderModule, Stage};

use super::{Setting, pulls_indices};
use crate::profile::Profile;

/// The most storage buffers that the device adds to a stage: a table's samplers, pulled indices and picked commands.
const MOST_OF_THE_DEVICES: u32 = 3;
/// Buffers up to this size count as equally small, and larger ones in steps of four. Each choice is a pipeline to build.
const SMALL_BYTES: u64 = 64 << 10;

/// A bit for each of the module's bindings that is spilled. Without `resources`, all buffers count as small.
pub(super) fn spilled_bindings(
    profile: &Profile,
    program: &Program,
    setting: Setting,
    resources: Option<&BoundResources>,
) -> Result<u64, Violation> {
    let offered = profile.storage_buffers();
    if storage_among(program.module, program.uses.bindings).count() as u32 + MOST_OF_THE_DEVICES <= offered {
        return Ok(0);
    }
    let size_class = |index: usize| match resources.and_then(|resources| resources.bindings[index].as_ref()) {
        Some(Resource::Buffer(range)) => range.size.max(SMALL_BYTES).ilog2() / 2,
        _ => SMALL_BYTES.ilog2() / 2,
    };
    let mut spilled = 0;
    for entry in &program.entry_points {
        let of_the_device = [
            program.uses.table && profile.table_array.is_some(),
            entry.stage == Stage::Vertex && pulls_indices(profile, program),
            entry.stage != Stage::Fragment && setting.pulls_commands,
            entry.stage == Stage::Compute && !entry.outputs.is_empty(),
        ];
        let room = offered.saturating_sub(of_the_device.into_iter().map(u32::from).sum());
        spilled = spill_until(room, (program.module, (entry.uses)(&program.constants).bindings), spilled, size_class)?;
    }
    Ok(spilled)
}

/// Adds to those that are `spilled` already, until the `used` bindings of one stage take no more than `room`.
pub(crate) fn spill_until(
    room: u32,
    (module, used): (&ShaderModule, u64),
    mut spilled: u64,
    size_class: impl Fn(usize) -> u32,
) -> Result<u64, Violation> {
    loop {
        let bound = || storage_among(module, used & !spilled);
        let count = bound().count() as u32 + u32::from(used & spilled != 0);
        if count <= room {
            return Ok(spilled);
        }
        let read_only = bound().filter_map(|(index, access)| (access == BufferAccess::Read).then_some(index));
        let Some(smallest) = read_only.min_by_key(|&index| size_class(index)) else {
            let what = "the number of a stage's writable storage buffers, with one for all read-only ones";
            return Err(Violation::Limit { what, value: count.into(), limit: room.into() });
        };
        spilled |= 1 << smallest;
    }
}

fn storage_among(module: &ShaderModule, bindings: u64) -> impl Iterator<Item = (usize, BufferAccess)> {
    indices_in(bindings).filter_map(|index| match module.bindings[index].kind {
        BindingKind::Buffer { access, .. } if access != BufferAccess::Uniform => Some((index, access)),
        _ => None,
    })
}

/// The places of the set bits, from the lowest on.
pub(crate) fn indices_in(bindings: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(bindings), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
