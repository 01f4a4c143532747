//! Which resources a shader uses, as conditions on its function constants.

use super::Lowerer;
use crate::ir::Primitive::{And, IAnd, Not, Or, Select};
use crate::ir::{Input, Op, PROLOGUE, Program, Value};

/// For each use, a boolean that depends on function constants alone.
#[derive(Clone)]
pub(crate) struct Usage {
    pub(crate) bindings: Vec<Value>,
    /// Textures that are read anywhere but at the fragment's own pixel or in the tile shader's own tile.
    pub(crate) sampled: Vec<Value>,
    /// Textures whose size is asked for, and those that are read only where tile memory would do.
    queried: Vec<Value>,
    local: Vec<Value>,
    pub(crate) table: Value,
}

impl Usage {
    pub(super) fn new(bindings: usize, never: Value) -> Self {
        let none = vec![never; bindings];
        Self { bindings: none.clone(), sampled: none.clone(), queried: none.clone(), local: none, table: never }
    }

    /// A texture that is only asked about is no own-pixel read, so it counts as sampled.
    pub(super) fn settle(&mut self, program: &mut Program) {
        for ((sampled, &queried), &local) in self.sampled.iter_mut().zip(&self.queried).zip(&self.local) {
            let not_local = program.apply(Not, [local]);
            let only_queried = program.apply(And, [queried, not_local]);
            *sampled = program.apply(Or, [*sampled, only_queried]);
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn use_binding(&mut self, binding: usize) {
        self.usage.bindings[binding] = self.program.apply(Or, [self.usage.bindings[binding], self.reachable]);
    }

    pub(super) fn use_sampled(&mut self, binding: usize) {
        self.use_binding(binding);
        self.usage.sampled[binding] = self.program.apply(Or, [self.usage.sampled[binding], self.reachable]);
    }

    pub(super) fn use_queried(&mut self, binding: usize) {
        self.use_binding(binding);
        self.usage.queried[binding] = self.program.apply(Or, [self.usage.queried[binding], self.reachable]);
    }

    pub(super) fn use_locally(&mut self, binding: usize) {
        self.use_binding(binding);
        self.usage.local[binding] = self.program.apply(Or, [self.usage.local[binding], self.reachable]);
    }

    pub(super) fn use_table(&mut self) {
        self.usage.table = self.program.apply(Or, [self.usage.table, self.reachable]);
    }
}

/// A condition on function constants that holds whenever `condition` can have the value `wanted`.
pub(super) fn may_be(program: &mut Program, condition: Value, wanted: bool) -> Value {
    if is_of_constants(program, condition) {
        return if wanted { condition } else { program.apply(Not, [condition]) };
    }
    if let Some([inner]) = program.operands_of(Not, condition) {
        return may_be(program, inner, !wanted);
    }
    for (primitive, dual) in [(And, Or), (Or, And)] {
        if let Some(operands) = program.operands_of::<2>(primitive, condition) {
            let operands = operands.map(|operand| may_be(program, operand, wanted));
            return program.apply(if wanted { primitive } else { dual }, operands);
        }
    }
    in_either_arm(program, condition, |program, arm| may_be(program, arm, wanted))
        .unwrap_or_else(|| program.boolean(true))
}

/// A condition on function constants that holds whenever `value` can have other bits than these.
pub(super) fn may_differ(program: &mut Program, value: Value, bits: u32) -> Value {
    if let Some(operands) = program.operands_of::<2>(IAnd, value) {
        let operands = operands.map(|operand| may_differ(program, operand, bits));
        return program.apply(Or, operands);
    }
    in_either_arm(program, value, |program, arm| may_differ(program, arm, bits))
        .unwrap_or_else(|| program.boolean(program.known(value) != Some(bits)))
}

/// For a choice between two values: whether one that can be chosen is `possible`.
fn in_either_arm(
    program: &mut Program,
    value: Value,
    possible: impl Fn(&mut Program, Value) -> Value,
) -> Option<Value> {
    let (condition, arms) = match (program.operands_of(Select, value), &program[value].op) {
        (Some([condition, yes, no]), _) => (condition, [yes, no]),
        (_, &Op::Merge { branch, arms }) => (program.controls(branch)[0], arms),
        _ => return None,
    };
    let each = [true, false].map(|holds| {
        let conditions = [may_be(program, condition, holds), possible(program, arms[usize::from(!holds)])];
        program.apply(And, conditions)
    });
    Some(program.apply(Or, each))
}

fn is_of_constants(program: &Program, value: Value) -> bool {
    let mut seen = std::collections::HashSet::new();
    let mut waiting = vec![value];
    while let Some(value) = waiting.pop() {
        match &program[value].op {
            Op::Constant(_) | Op::Input(Input::Constant(_)) => {}
            Op::Primitive(_, operands) if program[value].home == PROLOGUE => {
                waiting.extend(operands.iter().filter(|&&operand| seen.insert(operand)));
            }
            _ => return false,
        }
    }
    true
}
