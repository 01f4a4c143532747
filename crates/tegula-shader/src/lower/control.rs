//! Statements. `return`, `break` and `continue` set flags, and what follows them runs under a branch.

use naga::{Span, Statement as Naga, SwitchValue};

use super::call::Exits;
use super::usage::may_be;
use super::{DISCARDED, Item, Lowered, Lowerer};
use crate::ir::Primitive::{And, IEq, Not, Or, Select};
use crate::ir::{Action, BlockId, Op, PROLOGUE, Statement, StatementId, Type, Value};

type Step<'a> = (&'a Naga, Span);

/// The variables at each break of the loop whose body is being run.
type Breaks = Vec<Vec<Value>>;

/// A block's statements, without the nesting that only scopes names.
fn steps(block: &naga::Block) -> Vec<Step<'_>> {
    block
        .span_iter()
        .flat_map(|(statement, span)| match statement {
            Naga::Block(inner) => steps(inner),
            other => vec![(other, *span)],
        })
        .collect()
}

fn leaves_loop(steps: &[Step<'_>]) -> bool {
    matches!(steps.last(), Some((Naga::Break | Naga::Return { .. }, _)))
}

fn jumps(steps: &[Step<'_>]) -> bool {
    leaves_loop(steps) || matches!(steps.last(), Some((Naga::Continue, _)))
}

impl<'a> Lowerer<'a> {
    pub(super) fn run_block(&mut self, block: &'a naga::Block) -> Lowered<()> {
        self.run(&steps(block))
    }

    pub(super) fn declare_flag(&mut self) -> usize {
        let no = self.program.boolean(false);
        self.declare([no])
    }

    fn set_flags(&mut self, flags: impl IntoIterator<Item = usize>, value: bool) {
        for flag in flags {
            self.variables[flag] = self.program.boolean(value);
        }
    }

    fn any_flag(&mut self, flags: impl IntoIterator<Item = usize>) -> Value {
        let no = self.program.boolean(false);
        flags.into_iter().fold(no, |any, flag| self.program.apply(Or, [any, self.variables[flag]]))
    }

    /// Runs statements for the invocations that have not jumped.
    fn run(&mut self, mut remaining: &[Step<'a>]) -> Lowered<()> {
        while let [step, rest @ ..] = remaining {
            let jumped = self.any_flag(self.frame.exits.all());
            if self.program.known(jumped) != Some(0) {
                return self.branch(jumped, |this, jumped| {
                    if jumped {
                        return Ok(());
                    }
                    this.set_flags(this.frame.exits.all(), false);
                    this.run(remaining)
                });
            }
            // After `if c { return; }`, the rest is simply the other arm.
            if let (Naga::If { condition, accept, reject }, _) = step
                && let mut arms = [steps(accept), steps(reject)]
                && let Some(jumping) = arms.iter().position(|arm| jumps(arm))
            {
                arms[1 - jumping].extend(rest);
                let condition = self.scalar(*condition)?;
                return self.branch(condition, |this, holds| this.run(&arms[usize::from(!holds)]));
            }
            self.step(*step)?;
            remaining = rest;
        }
        Ok(())
    }

    fn step(&mut self, (statement, span): Step<'a>) -> Lowered<()> {
        self.span = span;
        let exits = self.frame.exits;
        match statement {
            Naga::Emit(range) => range.clone().try_for_each(|expression| self.emit(expression))?,
            Naga::If { condition, accept, reject } => {
                let condition = self.scalar(*condition)?;
                self.branch(condition, |this, holds| this.run_block(if holds { accept } else { reject }))?;
            }
            Naga::Switch { selector, cases } => self.switch(*selector, cases)?,
            Naga::Loop { .. } => self.repeat(statement)?,
            Naga::Break => self.set_flags(exits.left_switch.or(exits.left_loop), true),
            Naga::Continue => self.set_flags(exits.continued, true),
            Naga::Return { value } => {
                let scalars = value.map(|value| self.scalars(value)).transpose()?.unwrap_or_default();
                self.variables[self.frame.result..][..scalars.len()].copy_from_slice(&scalars);
                self.set_flags(exits.returned, true);
            }
            Naga::Kill => self.set_flags([DISCARDED], true),
            Naga::ControlBarrier(_) | Naga::MemoryBarrier(_) => self.barrier(),
            Naga::Store { pointer, value } => self.store_through(*pointer, *value)?,
            Naga::Atomic { pointer, fun, value, result } => {
                let scalars = self.atomic(*pointer, fun, *value)?;
                self.define(*result, scalars);
            }
            Naga::WorkGroupUniformLoad { pointer, result } => {
                self.barrier();
                let scalars = self.load_through(*pointer)?;
                self.barrier();
                self.define(Some(*result), scalars);
            }
            Naga::Call { function, arguments, result } => {
                let scalars = self.call(*function, arguments)?;
                self.define(*result, scalars);
            }
            Naga::SubgroupBallot { .. } | Naga::SubgroupGather { .. } | Naga::SubgroupCollectiveOperation { .. } => {
                return self.unsupported("a subgroup operation (the prelude has `lanes_min` and its kin)");
            }
            _ => return self.unsupported("this statement"),
        }
        Ok(())
    }

    fn define(&mut self, expression: Option<naga::Handle<naga::Expression>>, scalars: Vec<Value>) {
        if let Some(expression) = expression {
            self.frame.items[expression.index()] = Some(Item::Scalars(scalars));
        }
    }

    fn barrier(&mut self) {
        self.act(Action::Barrier { at: self.source_offset() }, Vec::new(), []);
    }

    /// Runs `arm` for each value that `condition` can have, and merges the variables.
    pub(super) fn branch(
        &mut self,
        condition: Value,
        mut arm: impl FnMut(&mut Self, bool) -> Lowered<()>,
    ) -> Lowered<()> {
        if let Some(known) = self.program.known(condition) {
            return arm(self, known == 1);
        }
        let (outer, reachable, before) = (self.block, self.reachable, self.variables.clone());
        let (branch, arms) = self.program.append_nested(outer, |arms| Statement::Branch { condition, arms });
        let mut outcomes = Vec::new();
        for (block, holds) in arms.into_iter().zip([true, false]) {
            let possible = may_be(&mut self.program, condition, holds);
            (self.block, self.reachable) = (block, self.program.apply(And, [reachable, possible]));
            arm(self, holds)?;
            outcomes.push(std::mem::replace(&mut self.variables, before.clone()));
        }
        (self.block, self.reachable) = (outer, reachable);
        self.variables =
            outcomes[0].iter().zip(&outcomes[1]).map(|(&yes, &no)| self.merge(branch, condition, [yes, no])).collect();
        Ok(())
    }

    fn merge(&mut self, branch: StatementId, condition: Value, arms: [Value; 2]) -> Value {
        let program = &mut self.program;
        let ty = program[arms[0]].ty;
        let homes = arms.map(|value| program[value].home);
        let outside = homes.iter().all(|&home| program[home].depth <= program[self.block].depth);
        // A select computes both sides. That is right for flags, which then fold, and for per-batch values.
        if arms[0] == arms[1] || homes == [PROLOGUE; 2] || (ty == Type::Bool && outside) {
            program.apply(Select, [condition, arms[0], arms[1]])
        } else {
            program.pinned_node(Op::Merge { branch, arms }, ty, self.block)
        }
    }

    fn switch(&mut self, selector: naga::Handle<naga::Expression>, cases: &'a [naga::SwitchCase]) -> Lowered<()> {
        let selector = self.scalar(selector)?;
        // naga spells `case 1, 2: {..}` as an empty case that falls through.
        let (mut arms, mut default) = (Vec::new(), None);
        for group in cases.split_inclusive(|case| !case.fall_through) {
            let body = &group[group.len() - 1].body;
            let mut matches = self.program.boolean(false);
            for case in group {
                let literal = match case.value {
                    SwitchValue::I32(literal) => literal.cast_unsigned(),
                    SwitchValue::U32(literal) => literal,
                    SwitchValue::Default => continue,
                };
                let equal = self.program.with_word(IEq, selector, literal);
                matches = self.program.apply(Or, [matches, equal]);
            }
            if group.iter().any(|case| case.value == SwitchValue::Default) {
                default = Some(body);
            } else {
                arms.push((matches, body));
            }
        }
        let (outer, flag) = (self.frame.exits, self.declare_flag());
        self.frame.exits.left_switch = Some(flag);
        self.cases(&arms, default)?;
        self.frame.exits = outer;
        self.variables.truncate(flag);
        Ok(())
    }

    fn cases(&mut self, arms: &[(Value, &'a naga::Block)], default: Option<&'a naga::Block>) -> Lowered<()> {
        let [(matches, body), rest @ ..] = arms else { return default.map_or(Ok(()), |body| self.run_block(body)) };
        self.branch(*matches, |this, holds| if holds { this.run_block(body) } else { this.cases(rest, default) })
    }

    fn repeat(&mut self, source: &'a Naga) -> Lowered<()> {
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
