//! Rust for branches and loops. A condition that varies narrows the mask; one that does not is a real jump.

use super::function::Function;
use super::values::select;
use crate::ir::{BlockId, Op, Statement, StatementId, Value};

/// Testing the mask and sometimes mispredicting costs about as much as this many operations.
const LEAST_GUARDED: usize = 12;

impl Function<'_> {
    pub(super) fn statements(&mut self, block: BlockId) {
        for statement in self.live(block) {
            self.statement(statement);
        }
    }

    pub(super) fn statement(&mut self, id: StatementId) {
        match self.program[id] {
            Statement::Branch { condition, arms } if self.dependence.varies(condition) => {
                self.masked_branch(id, condition, arms)
            }
            Statement::Branch { condition, .. } => self.real_branch(id, condition),
            Statement::Loop { body } => self.repeat(id, body),
            Statement::Break { condition } => self.leave(id, condition),
            Statement::Action { action, ref arguments } => self.action(id, action, arguments),
        }
    }

    /// The values that a branch or loop defines, each with its operand number `index`.
    pub(super) fn sources(&self, statement: StatementId, wanted: fn(&Op) -> bool, index: usize) -> Vec<(Value, Value)> {
        let defined = self.slice.defined_by(self.program, statement).into_iter();
        defined
            .filter(|&value| wanted(&self.program[value].op))
            .map(|value| (value, self.program[value].op.operands()[index]))
            .collect()
    }

    /// The values after the loop that `statement` breaks, with what this break gives them.
    pub(super) fn exits(&self, statement: StatementId) -> Vec<(Value, Value)> {
        let body = self.program.block_of(statement);
        let index = self.program.breaks(body).position(|id| id == statement).unwrap_or(0);
        self.program[body].owner.map(|repeat| self.sources(repeat, is_exit, index)).unwrap_or_default()
    }

    fn declare(&mut self, pairs: &[(Value, Value)]) {
        for &(value, _) in pairs {
            let line = format!("let mut {} = {};", self.name(value), self.zero_like(value));
            self.line(line);
        }
    }

    /// Assigns in the lanes of `mask`, or in all. All sources are read before any target changes.
    fn assign(&mut self, pairs: &[(Value, Value)], mask: Option<&str>) {
        let (mut targets, mut sources) = (Vec::new(), Vec::new());
        for &(target, source) in pairs {
            let (name, source) = (self.names[&target].clone(), self.shaped_like(source, target));
            sources.push(mask.map(|mask| select(self.program[target].ty, mask, &source, &name)).unwrap_or(source));
            targets.push(name);
        }
        match targets.len() {
            0 => {}
            1 => self.line(format!("{} = {};", targets[0], sources[0])),
            _ => self.line(format!("({}) = ({});", targets.join(", "), sources.join(", "))),
        }
    }

    fn arm(&mut self, branch: StatementId, index: usize, mask: &str, assigned: Option<&str>) -> String {
        let block = self.program.inner_blocks(branch)[index];
        self.nested(block, mask, |this| {
            this.statements(block);
            this.assign(&this.sources(branch, is_merge, index), assigned);
        })
    }

    fn real_branch(&mut self, id: StatementId, condition: Value) {
        let (condition, mask) = (self.value(condition), self.mask());
        self.declare(&self.sources(id, is_merge, 0));
        let [yes, no] = [0, 1].map(|index| self.arm(id, index, &mask, None));
        self.line(if no.is_empty() {
            format!("if {condition} {{\n{yes}}}")
        } else {
            format!("if {condition} {{\n{yes}}} else {{\n{no}}}")
        });
    }

    fn masked_branch(&mut self, id: StatementId, condition: Value, arms: [BlockId; 2]) {
        let (condition, outer) = (self.value(condition), self.mask());
        self.declare(&self.sources(id, is_merge, 0));
        let guarded = arms.map(|block| {
            !self.live(block).is_empty()
                || self.placed.values().filter(|&&placed| placed == block).count() >= LEAST_GUARDED
        });
        // The arm that runs first assigns all lanes, and the other overwrites its own.
        let order = if guarded[0] && !guarded[1] { [1, 0] } else { [0, 1] };
        for index in order {
            let mask = self.new_name('m');
            let taken = if index == 0 { condition.clone() } else { format!("v::not(s, {condition})") };
            let text = self.arm(id, index, &mask, (index == order[1]).then_some(&mask));
            if !text.is_empty() {
                let guard = if guarded[index] { format!("if v::any(s, {mask}) ") } else { String::new() };
                self.line(format!("let {mask} = v::and(s, {outer}, {taken});\n{guard}{{\n{text}}}"));
            }
        }
    }

    fn repeat(&mut self, id: StatementId, body: BlockId) {
        for (value, first) in self.sources(id, is_carried, 0) {
            let first = self.shaped_like(first, value);
            let line = format!("let mut {} = {first};", self.name(value));
            self.line(line);
        }
        self.declare(&self.sources(id, is_exit, 0));
        let (outer, mask) = (self.mask(), self.new_name('m'));
        let text = self.nested(body, &mask, |this| {
            this.statements(body);
            // Lanes that have left carry on with garbage; what they had was kept when they left.
            this.assign(&this.sources(id, is_carried, 1), None);
        });
        self.line(format!("let mut {mask} = {outer};\nloop {{\n{text}}}"));
    }

    fn leave(&mut self, id: StatementId, condition: Value) {
        let (test, active, exits) = (self.value(condition), self.mask(), self.exits(id));
        let body = self.program.block_of(id);
        let lanes_part = self
            .program
            .breaks(body)
            .flat_map(|id| self.program.controls(id))
            .any(|value| self.dependence.varies(value));
        // The sources belong to the loop's body, where later statements may need them too.
        for &(_, source) in &exits {
            self.value(source);
        }
        if self.dependence.varies(condition) {
            let leaving = self.new_name('m');
            self.line(format!("let {leaving} = v::and(s, {active}, {test});\nif v::any(s, {leaving}) {{"));
            self.assign(&exits, Some(&leaving));
            self.line(format!("{active} = v::xor(s, {active}, {leaving});\nif !v::any(s, {active}) {{ break; }}\n}}"));
        } else {
            self.line(format!("if {test} {{"));
            self.assign(&exits, lanes_part.then_some(&active));
            self.line("break;\n}");
        }
    }
}

pub(super) fn is_merge(op: &Op) -> bool {
    matches!(op, Op::Merge { .. })
}

pub(super) fn is_carried(op: &Op) -> bool {
    matches!(op, Op::Carried { .. })
}

fn is_exit(op: &Op) -> bool {
    matches!(op, Op::Exit { .. })
}
