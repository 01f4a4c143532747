//! Loops: which variables they carry from one iteration to the next, and where invocations leave them.

use naga::Statement as Naga;

use super::call::Exits;
use super::control::{Step, leaves_loop, steps};
use super::{Lowered, Lowerer};
use crate::ir::Primitive::Not;
use crate::ir::{BlockId, Op, Statement, StatementId, Value};

/// The variables at each break of the loop whose body is being run.
type Breaks = Vec<Vec<Value>>;

impl<'a> Lowerer<'a> {
    pub(super) fn repeat(&mut self, source: &'a Naga) -> Lowered<()> {
        let (outer, before) = (self.block, self.variables.clone());
        let flags: Vec<usize> = self.frame.exits.all().collect();

        // A trial run with nothing known shows which variables an iteration changes.
        let usage = self.usage.clone();
        let everything: Vec<usize> = (0..before.len()).filter(|variable| !flags.contains(variable)).collect();
        let (_, starts, _) = self.iterate(source, &everything)?;
        let changed: Vec<usize> =
            everything.into_iter().filter(|&index| self.variables[index] != starts[index]).collect();
        self.program[outer].statements.pop();
        (self.usage, self.variables) = (usage, before.clone());

        let (repeat, starts, breaks) = self.iterate(source, &changed)?;
        if breaks.is_empty() {
            return self.unsupported("a loop that never ends");
        }
        for &variable in &changed {
            self.program[starts[variable]].op =
                Op::Carried { repeat, first: before[variable], next: self.variables[variable] };
        }
        for (variable, &first) in before.iter().enumerate() {
            let at_breaks: Vec<Value> = breaks.iter().map(|variables| variables[variable]).collect();
            self.variables[variable] = if at_breaks.iter().all(|&value| value == first) {
                first
            } else {
                self.program.pinned_node(Op::Exit { repeat, at_breaks }, self.program[first].ty, outer)
            };
        }
        Ok(())
    }

    /// Appends a loop and runs its body once, with `carried` variables unknown. Returns the variables at its start.
    fn iterate(&mut self, source: &'a Naga, carried: &[usize]) -> Lowered<(StatementId, Vec<Value>, Breaks)> {
        let Naga::Loop { body, continuing, break_if } = source else { return self.unsupported("this loop") };
        let (outer, exits, span) = (self.block, self.frame.exits, self.span);
        let (repeat, [block]) = self.program.append_nested(outer, |[body]: [BlockId; 1]| Statement::Loop { body });
        for &variable in carried {
            let first = self.variables[variable];
            let op = Op::Carried { repeat, first, next: first };
            self.variables[variable] = self.program.pinned_node(op, self.program[first].ty, block);
        }
        let starts = self.variables.clone();
        let (left_loop, continued) = (Some(self.declare_flag()), Some(self.declare_flag()));
        (self.block, self.frame.exits) = (block, Exits { left_loop, continued, left_switch: None, ..exits });

        let mut breaks = Breaks::new();
        self.run_loop_body(steps(body), &mut breaks)?;
        self.set_flags(continued, false);
        self.run_block(continuing)?;
        if let Some(condition) = break_if {
            let condition = self.scalar(*condition)?;
            self.break_if(condition, &mut breaks);
        }
        (self.block, self.frame.exits, self.span) = (outer, exits, span);
        self.variables.truncate(starts.len());
        Ok((repeat, starts, breaks))
    }

    /// Like [`Self::run`], but invocations that leave the loop do so at once, by a real break.
    fn run_loop_body(&mut self, mut remaining: Vec<Step<'a>>, breaks: &mut Breaks) -> Lowered<()> {
        let exits = self.frame.exits;
        let leaving = || exits.returned.into_iter().chain(exits.left_loop);
        while !remaining.is_empty() {
            let continued = self.any_flag(exits.continued);
            if self.program.known(continued) != Some(0) {
                self.run(&std::mem::take(&mut remaining))?;
            } else if let (Naga::If { condition, accept, reject }, _) = remaining[0]
                && let arms = [steps(accept), steps(reject)]
                && let Some(leaves) = arms.iter().position(|arm| leaves_loop(arm))
                && !contains_continue(&arms[leaves])
            {
                // Those that stay never saw what the leaving arm changed.
                let condition = self.scalar(*condition)?;
                let condition = if leaves == 0 { condition } else { self.program.apply(Not, [condition]) };
                let staying = self.variables.clone();
                self.branch(condition, |this, holds| if holds { this.run(&arms[leaves]) } else { Ok(()) })?;
                self.break_if(condition, breaks);
                self.variables = staying;
                remaining.splice(..1, arms[1 - leaves].iter().copied());
            } else {
                self.step(remaining.remove(0))?;
            }
            let left = self.any_flag(leaving());
            self.break_if(left, breaks);
            self.set_flags(leaving(), false);
        }
        Ok(())
    }

    fn break_if(&mut self, condition: Value, breaks: &mut Breaks) {
        if self.program.known(condition) != Some(0) {
            self.program.append(self.block, Statement::Break { condition });
            breaks.push(self.variables.clone());
        }
    }
}

/// Whether the statements can continue the loop around them.
fn contains_continue(block: &[Step<'_>]) -> bool {
    block.iter().any(|(statement, _)| match statement {
        Naga::Continue => true,
        Naga::If { accept, reject, .. } => contains_continue(&steps(accept)) || contains_continue(&steps(reject)),
        Naga::Switch { cases, .. } => cases.iter().any(|case| contains_continue(&steps(&case.body))),
        _ => false,
    })
}
