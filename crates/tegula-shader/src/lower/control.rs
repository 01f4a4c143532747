//! Statements. `return`, `break` and `continue` set flags, and what follows them runs under a branch.

use naga::{Span, Statement as Naga, SwitchValue};

use super::usage::may_be;
use super::{DISCARDED, Item, Lowered, Lowerer};
use crate::ir::Primitive::{And, IEq, Or, Select};
use crate::ir::{Action, Op, PROLOGUE, Statement, StatementId, Type, Value};

pub(super) type Step<'a> = (&'a Naga, Span);

/// A block's statements, without the nesting that only scopes names.
pub(super) fn steps(block: &naga::Block) -> Vec<Step<'_>> {
    block
        .span_iter()
        .flat_map(|(statement, span)| match statement {
            Naga::Block(inner) => steps(inner),
            other => vec![(other, *span)],
        })
        .collect()
}

pub(super) fn leaves_loop(steps: &[Step<'_>]) -> bool {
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

    pub(super) fn set_flags(&mut self, flags: impl IntoIterator<Item = usize>, value: bool) {
        for flag in flags {
            self.variables[flag] = self.program.boolean(value);
        }
    }

    pub(super) fn any_flag(&mut self, flags: impl IntoIterator<Item = usize>) -> Value {
        let no = self.program.boolean(false);
        flags.into_iter().fold(no, |any, flag| self.program.apply(Or, [any, self.variables[flag]]))
    }

    /// Runs statements for the invocations that have not jumped.
    pub(super) fn run(&mut self, mut remaining: &[Step<'a>]) -> Lowered<()> {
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

    pub(super) fn step(&mut self, (statement, span): Step<'a>) -> Lowered<()> {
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
            Naga::ImageStore { image, coordinate, array_index, value } => {
                self.store_texel([*image, *coordinate, *value], *array_index)?;
            }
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
}
