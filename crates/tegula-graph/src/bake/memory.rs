//! Makes resources memoryless, shares memory among the others, and adds up the cost.

use std::ops::Range;

use tegula_device::{Capabilities, Feature, Load, Support};

use super::rules::Rules;
use crate::declare::{self, Frame, Role};
use crate::plan::{Cost, Memory, Resource, Step, Store};

/// The steps that use a resource, and whether any of them needs it outside the tile.
#[derive(Clone, Default)]
struct Life {
    steps: Range<usize>,
    leaves_the_tile: bool,
}

/// Memory that resources take turns in.
struct Slot<'a> {
    first_tenant: &'a declare::Resource,
    bytes: u64,
    free_from: usize,
}

pub(super) fn assign(steps: &[Step], rules: &Rules<'_>, capabilities: &Capabilities) -> (Vec<Resource>, Cost) {
    let frame = rules.frame;
    let has_memoryless = capabilities.support(Feature::MemorylessAttachments) == Support::Native;
    let mut cost = Cost { attachment_bytes_moved: bytes_moved(frame, steps), ..Cost::default() };
    let mut resources = Vec::with_capacity(frame.resources.len());
    let mut tenants = Vec::new();
    for (index, (declared, life)) in frame.resources.iter().zip(lives(frame, steps)).enumerate() {
        let stays_in_tile = match declared.descriptor() {
            Some(texture) => has_memoryless && texture.levels == 1 && !life.leaves_the_tile,
            None => rules.is_tile_memory[index],
        };
        let memory = if life.steps.is_empty() {
            Memory::Unused
        } else if declared.is_imported() {
            Memory::Imported
        } else if stays_in_tile {
            Memory::Memoryless
        } else {
            // It gets its slot below, in the order of first use.
            tenants.push(index);
            Memory::Unused
        };
        resources.push(Resource::new(declared, memory, life.steps));
    }

    let mut slots = Vec::new();
    tenants.sort_by_key(|&index| resources[index].steps.start);
    for index in tenants {
        resources[index].memory = Memory::Slot(move_in(&mut slots, &frame.resources[index], &resources[index].steps));
    }
    for slot in slots {
        match slot.first_tenant.descriptor() {
            Some(_) => cost.attachment_bytes_allocated += slot.bytes,
            None => cost.buffer_bytes_allocated += slot.bytes,
        }
    }
    (resources, cost)
}

fn lives(frame: &Frame, steps: &[Step]) -> Vec<Life> {
    let mut lives = vec![Life::default(); frame.resources.len()];
    for (index, step) in steps.iter().enumerate() {
        for access in frame.accesses(&step.passes) {
            let resource = access.resource();
            let is_resolved_to = || step.attachments.iter().any(|other| other.store == Store::Resolve(resource));
            if matches!(access.role, Role::Resolve { .. }) && !is_resolved_to() {
                continue;
            }
            let attachment = step.attachment_of(resource).map(|attachment| &step.attachments[attachment]);
            let life = &mut lives[resource];
            life.leaves_the_tile |= attachment.is_none_or(|held| held.load == Load::Load || held.store == Store::Store);
            life.steps = if life.steps.is_empty() { index } else { life.steps.start }..index + 1;
        }
    }
    lives
}

/// Finds or adds the slot that fits best. Textures share one if they have the same shape, buffers at any size.
fn move_in<'a>(slots: &mut Vec<Slot<'a>>, tenant: &'a declare::Resource, steps: &Range<usize>) -> usize {
    let shape = |resource: &declare::Resource| resource.descriptor().map(declare::shape);
    let bytes = tenant.bytes();
    let best = (0..slots.len())
        .filter(|&slot| slots[slot].free_from <= steps.start && shape(slots[slot].first_tenant) == shape(tenant))
        .min_by_key(|&slot| slots[slot].bytes.abs_diff(bytes));
    let slot = best.unwrap_or_else(|| {
        slots.push(Slot { first_tenant: tenant, bytes, free_from: 0 });
        slots.len() - 1
    });
    slots[slot].bytes = slots[slot].bytes.max(bytes);
    slots[slot].free_from = steps.end;
    slot
}

fn bytes_moved(frame: &Frame, steps: &[Step]) -> u64 {
    let bytes = |resource: usize, part| frame.resources[resource].bytes_of(part);
    let inputs = steps.iter().flat_map(|step| &step.inputs).map(|&(resource, part)| bytes(resource, part));
    let attachments = steps.iter().flat_map(|step| &step.attachments).map(|attachment| {
        let whole = bytes(attachment.resource, attachment.part);
        let stored = match attachment.store {
            Store::Store => whole,
            Store::DontCare => 0,
            Store::Resolve(into) => bytes(into, attachment.resolved),
        };
        stored + if attachment.load == Load::Load { whole } else { 0 }
    });
    inputs.chain(attachments).sum()
}
