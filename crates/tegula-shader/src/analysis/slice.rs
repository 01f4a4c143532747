//! The part of a program that some values and statements need.
//!
//! Slicing is the one mechanism behind all of the device's shortcuts: positions alone for binning,
//! `discard` alone for cut-outs, texture coordinates alone for prefetching.

use std::collections::BTreeSet;

use crate::ir::{Action, BODY, Input, Memory, Op, Program, Statement, StatementId, Value};

#[derive(Default)]
pub(crate) struct Slice {
    pub(crate) values: BTreeSet<Value>,
    pub(crate) statements: BTreeSet<StatementId>,
}

impl Slice {
    pub(crate) fn of(program: &Program, values: &[Value], statements: &[StatementId]) -> Self {
        let mut slice = Self::default();
        let (mut values, mut statements) = (values.to_vec(), statements.to_vec());
        loop {
            if let Some(value) = values.pop() {
                if slice.values.insert(value) {
                    values.extend(program[value].op.operands());
                    statements.extend(program[value].op.statement());
                }
            } else if let Some(statement) = statements.pop() {
                if slice.statements.insert(statement) {
                    values.extend(program.controls(statement));
                    statements.extend(program[program.block_of(statement)].owner);
                    statements.extend(needed_with(program, statement));
                }
            } else {
                return slice;
            }
        }
    }

    /// The inputs that the slice reads.
    pub(crate) fn inputs(&self, program: &Program) -> impl Iterator<Item = Input> {
        self.values
            .iter()
            .filter_map(|&value| if let Op::Input(input) = program[value].op { Some(input) } else { None })
    }

    /// The values of the slice that `statement` defines.
    pub(crate) fn defined_by(&self, program: &Program, statement: StatementId) -> Vec<Value> {
        self.values.iter().copied().filter(|&value| program[value].op.statement() == Some(statement)).collect()
    }

    /// A bit for each result of an action that the slice uses.
    pub(crate) fn used_results(&self, program: &Program, action: StatementId) -> u8 {
        let bit = |value: Value| if let Op::Result { index, .. } = program[value].op { 1 << index } else { 0 };
        self.defined_by(program, action).into_iter().fold(0, |bits, value| bits | bit(value))
    }
}

/// A loop needs its breaks, and a read of a local array needs all that writes it.
fn needed_with(program: &Program, statement: StatementId) -> Vec<StatementId> {
    match program[statement] {
        Statement::Loop { body } => program.breaks(body).collect(),
        Statement::Action { action: Action::Read(memory @ Memory::Local(array)), .. } => {
            let writers = [Some(Action::Write(memory)), Some(Action::Clear { array })];
            program.walk(BODY).into_iter().filter(|&id| writers.contains(&program.action(id))).collect()
        }
        _ => Vec::new(),
    }
}
