//! Moves tile buffers to main memory.
//!
//! Tile memory lives for one render pass, and only in tile memory can a pass read what it wrote. So whether passes
//! merge depends on where a tile buffer is, and the other way round. Merging first assumes the best.

use tegula_device::Limits;

use super::order::Schedule;
use super::rules::Rules;
use crate::declare::{PassKind, Resource};

/// Gives up on the tile buffers that `schedule` cannot keep in the tile. Returns whether that can change it.
pub(super) fn tile_buffers(schedule: &Schedule<'_>, rules: &mut Rules<'_>, limits: &Limits) -> bool {
    let frame = rules.frame;
    let mut room = vec![limits.tile_memory; schedule.groups.len()];
    let mut has_spilled = false;
    for (index, resource) in frame.resources.iter().enumerate() {
        let (Resource::TileBuffer { bytes_per_tile, .. }, true) = (resource, rules.is_tile_memory[index]) else {
            continue;
        };
        let mut users = (schedule.groups.iter().zip(&mut room))
            .filter(|(group, _)| group.uses.iter().any(|access| access.resource() == index));
        let Some((group, room)) = users.next() else { continue };
        let draws = group.passes.iter().any(|&pass| frame.passes[pass].kind == PassKind::Render);
        if draws && users.next().is_none() && bytes_per_tile <= room {
            *room -= bytes_per_tile;
        } else {
            rules.is_tile_memory[index] = false;
            has_spilled = true;
        }
    }
    has_spilled && rules.merges
}
