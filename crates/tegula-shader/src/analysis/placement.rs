//! The block in which each value of a slice is computed.
//!
//! A value sinks into the innermost block that holds all its uses, so a branch that is not taken costs
//! nothing, and then rises out of the loops that it does not depend on. What is the same for a whole
//! batch rises to the prologue.

use std::collections::{HashMap, HashSet};

use super::Slice;
use crate::ir::{BODY, BlockId, Op, PROLOGUE, Program, Statement, Value};

/// Places the floating values of `slice`, whose results are `roots`.
pub(crate) fn place(program: &Program, slice: &Slice, roots: &[Value]) -> HashMap<Value, BlockId> {
    let mut uses = Uses { program, blocks: HashMap::new() };
    for &root in roots {
        uses.add(root, BODY);
    }
    for &statement in slice.statements.iter().filter(|&&id| !matches!(program[id], Statement::Loop { .. })) {
        for value in program.controls(statement) {
            uses.add(value, program.block_of(statement));
        }
    }
    for &value in &slice.values {
        uses.add_pinned(&program[value].op);
    }
    let mut placed = HashMap::new();
    for value in users_first(program, slice) {
        let block = hoist(program, uses.blocks[&value], program[value].home);
        placed.insert(value, block);
        for operand in program[value].op.operands() {
            uses.add(operand, block);
        }
    }
    placed
}

/// For each value, the innermost block that holds the uses seen so far.
struct Uses<'a> {
    program: &'a Program,
    blocks: HashMap<Value, BlockId>,
}

impl Uses<'_> {
    fn add(&mut self, value: Value, mut block: BlockId) {
        let common = self.blocks.entry(value).or_insert(block);
        while *common != block {
            let deeper =
                if self.program[*common].depth > self.program[block].depth { &mut *common } else { &mut block };
            *deeper = self.program[*deeper].parent;
        }
    }

    fn add_pinned(&mut self, op: &Op) {
        let Some(statement) = op.statement() else { return };
        let inner = self.program.inner_blocks(statement);
        for (index, operand) in op.operands().into_iter().enumerate() {
            let block = match op {
                Op::Merge { .. } => inner[index],
                Op::Carried { .. } if index == 0 => self.program.block_of(statement),
                _ => inner[0],
            };
            self.add(operand, block);
        }
    }
}

/// The floating values of a slice, each before its operands.
fn users_first(program: &Program, slice: &Slice) -> Vec<Value> {
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    let mut waiting: Vec<(Value, bool)> = slice.values.iter().map(|&value| (value, false)).collect();
    while let Some((value, operands_done)) = waiting.pop() {
        if operands_done {
            order.push(value);
        } else if program[value].op.statement().is_none() && seen.insert(value) {
            waiting.push((value, true));
            waiting.extend(program[value].op.operands().into_iter().map(|operand| (operand, false)));
        }
    }
    order.reverse();
    order
}

fn hoist(program: &Program, latest: BlockId, earliest: BlockId) -> BlockId {
    if earliest == PROLOGUE {
        return PROLOGUE;
    }
    let escapable = program.owners(latest).take(program[latest].depth.saturating_sub(program[earliest].depth));
    let outermost_loop = escapable.filter(|&owner| matches!(program[owner], Statement::Loop { .. })).last();
    outermost_loop.map_or(latest, |repeat| program.block_of(repeat))
}
