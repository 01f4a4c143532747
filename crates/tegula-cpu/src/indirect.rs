//! Reads indirect command buffers, and removes their gaps.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;
use tegula_device::backend::{Commands, DrawState, Triangles};
use tegula_device::{Buffer, CommandRange, IndirectCommand, Result};

use crate::bindings::Memory;
use crate::compute::MOST_WORKGROUPS;
use crate::storage::BufferStorage;

/// Fewer are not worth another thread.
const SLOTS_PER_JOB: usize = 8192;

const RANGE_WORDS: usize = size_of::<CommandRange>() / 4;
const SLOT_WORDS: usize = size_of::<IndirectCommand>() / 4;

/// The words of the slots in a buffer's range, and how many slots of that range do not exist.
fn in_range(buffer: &Buffer, words: &[u32]) -> (Range<usize>, u64) {
    let range: &CommandRange = bytemuck::from_bytes(bytemuck::cast_slice(&words[..RANGE_WORDS]));
    let slots = IndirectCommand::slots_in(buffer);
    let first = range.first.min(slots);
    let count = range.count.min(slots - first);
    let [start, end] = [first, first + count].map(|slot| RANGE_WORDS + slot as usize * SLOT_WORDS);
    (start..end, (range.count - count).into())
}

/// Moves the commands in range to its start, and returns how many lay past the buffer's end.
pub(crate) fn optimize(buffer: &Buffer) -> Result<u64> {
    let words = &mut *buffer.native::<BufferStorage>()?.words.write();
    let (range, overflow) = in_range(buffer, words);
    let slots: &mut [IndirectCommand] = bytemuck::cast_slice_mut(&mut words[range]);
    let mut kept = 0;
    for slot in 0..slots.len() {
        if slots[slot].state != 0 {
            slots.swap(kept, slot);
            kept += 1;
        }
    }
    words[1] = kept as u32;
    Ok(overflow)
}

/// The workgroups along each axis, and the argument.
type Dispatched = ([u32; 3], u32);

/// The dispatches of one state, and how many commands are dropped.
pub(crate) fn dispatches(commands: &Commands) -> Result<(Vec<Dispatched>, u64)> {
    let words = commands.buffer.native::<BufferStorage>()?.words.read();
    let (range, overflow) = in_range(&commands.buffer, &words);
    let slots: &[IndirectCommand] = bytemuck::cast_slice(&words[range]);
    let (mut picked, mut dropped) = (Vec::new(), if commands.is_first { overflow } else { 0 });
    for command in slots.iter().filter(|command| command.state == commands.state && command.count > 0) {
        if command.count <= MOST_WORKGROUPS && picked.len() < commands.capacity as usize {
            picked.push(([command.count, 1, 1], command.first));
        } else {
            dropped += 1;
        }
    }
    Ok((picked, dropped))
}

/// Turns the indirect draws of one pass into direct ones.
pub(crate) struct Reader<'a> {
    memory: &'a Memory<'a>,
    /// For each buffer its commands, by state and order.
    sorted: HashMap<u64, Vec<&'a IndirectCommand>>,
    pub(crate) dropped: u64,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(memory: &'a Memory<'a>) -> Self {
        Self { memory, sorted: HashMap::new(), dropped: 0 }
    }

    pub(crate) fn read(&mut self, commands: &Commands, state: &DrawState) -> Vec<Triangles> {
        let words = self.memory.words(commands.buffer.id());
        let (range, overflow) = in_range(&commands.buffer, words);
        let sorted = self.sorted.entry(commands.buffer.id()).or_insert_with(|| {
            let slots: &[IndirectCommand] = bytemuck::cast_slice(&words[range]);
            let draws =
                |command: &&IndirectCommand| command.state != 0 && command.count >= 3 && command.instance_count > 0;
            let mut sorted: Vec<_> = slots.par_iter().with_min_len(SLOTS_PER_JOB).filter(draws).collect();
            sorted.par_sort_by_key(|command| (command.state, command.order, command.first, command.first_instance));
            sorted
        });
        let own = &sorted[sorted.partition_point(|command| command.state < commands.state)..];
        let own = &own[..own.partition_point(|command| command.state == commands.state)];

        let indices = state.index_buffer.as_ref().map(|indices| indices.count());
        let valid = own.iter().filter_map(|command| {
            let end = command.first.checked_add(command.count).filter(|&end| end <= indices.unwrap_or(u32::MAX))?;
            let instances = command.first_instance..command.first_instance.checked_add(command.instance_count)?;
            Triangles::new(command.first..end, indices.map(|_| command.base_vertex), instances)
        });
        let draws = Vec::from_iter(valid.take(commands.capacity as usize));
        self.dropped += (own.len() - draws.len()) as u64 + if commands.is_first { overflow } else { 0 };
        draws
    }
}
