//! Rust for compute shaders with barriers.
//!
//! A workgroup is several vectors on one thread. So the code between two barriers becomes a loop over
//! those vectors, and only branches and loops that hold a barrier stay outside such loops. Floating
//! values are computed again where they are needed; the others cross a barrier through memory.

use super::control::{is_carried, is_merge};
use super::function::Function;
use crate::error::Fault;
use crate::ir::{Action, BODY, BlockId, PROLOGUE, Statement, StatementId, Type, Value};

impl Function<'_> {
    /// The source offset of the first barrier in `block`.
    pub(super) fn barrier_in(&self, block: BlockId) -> Option<usize> {
        self.program
            .walk(block)
            .into_iter()
            .filter(|id| self.slice.statements.contains(id))
            .find_map(|id| self.barrier_at(id))
    }

    fn barrier_at(&self, statement: StatementId) -> Option<usize> {
        if let Some(Action::Barrier { at }) = self.program.action(statement) { Some(at) } else { None }
    }

    pub(super) fn workgroup(&mut self) -> Result<String, Fault> {
        // Only writing the later code shows which values the earlier code must save.
        self.together(BODY)?;
        let text = self.together(BODY)?;
        self.declare_once(PROLOGUE, "saved", &format!("k::Local::new(s, {}, {})", self.saved.len(), self.count));
        Ok(text)
    }

    /// A block that the whole workgroup goes through together.
    fn together(&mut self, block: BlockId) -> Result<String, Fault> {
        let statements = self.live(block);
        let (mut text, mut run) = (String::new(), Vec::new());
        for statement in statements {
            let inner = self.program.inner_blocks(statement).iter().find_map(|&inner| self.barrier_in(inner));
            let leaves =
                matches!(self.program[statement], Statement::Break { .. }).then(|| self.barrier_in(block)).flatten();
            match self.barrier_at(statement).or(inner).or(leaves) {
                Some(barrier) => {
                    text += &self.apart(&std::mem::take(&mut run));
                    text += &self.collective(statement, barrier)?;
                }
                None => run.push(statement),
            }
        }
        Ok(text + &self.apart(&run))
    }

    /// Statements that each vector runs on its own.
    fn apart(&mut self, statements: &[StatementId]) -> String {
        if statements.is_empty() {
            return String::new();
        }
        self.for_each_vector(|this| {
            for &statement in statements {
                this.statement(statement);
                let mut defined = this.slice.defined_by(this.program, statement);
                defined.retain(|value| this.saved.contains_key(value));
                this.save(&defined.into_iter().map(|value| (value, value)).collect::<Vec<_>>());
            }
        })
    }

    fn collective(&mut self, id: StatementId, barrier: usize) -> Result<String, Fault> {
        Ok(match self.program[id] {
            Statement::Branch { condition, arms } => {
                let (mut text, test) = self.agreed(condition, barrier)?;
                for (index, opening) in [format!("if {test} {{\n"), "} else {\n".to_owned()].into_iter().enumerate() {
                    text +=
                        &(opening + &self.together(arms[index])? + &self.save_all(&self.sources(id, is_merge, index)));
                }
                text + "}\n"
            }
            Statement::Loop { body } => {
                let (first, text) = (self.save_all(&self.sources(id, is_carried, 0)), self.together(body)?);
                format!("{first}loop {{\n{text}{}}}\n", self.save_all(&self.sources(id, is_carried, 1)))
            }
            Statement::Break { condition } => {
                let (text, test) = self.agreed(condition, barrier)?;
                format!("{text}if {test} {{\n{}break;\n}}\n", self.save_all(&self.exits(id)))
            }
            Statement::Action { .. } => String::new(),
        })
    }

    /// Code that evaluates a condition on which the workgroup agrees, and the variable that holds it.
    fn agreed(&mut self, condition: Value, barrier: usize) -> Result<(String, String), Fault> {
        if self.dependence.varies(condition) {
            let message = "this barrier is under a condition that can differ within the workgroup".to_owned();
            return Err(Fault { at: barrier, message });
        }
        let name = self.new_name('c');
        let text = self.for_each_vector(|this| {
            let value = this.value(condition);
            this.line(format!("{name} = {value};\nbreak;"));
        });
        Ok((format!("let mut {name} = false;\n{text}"), name))
    }

    fn save_all(&mut self, pairs: &[(Value, Value)]) -> String {
        if pairs.is_empty() { String::new() } else { self.for_each_vector(|this| this.save(pairs)) }
    }

    /// Stores each source in its target's place. All are read before any is written.
    fn save(&mut self, pairs: &[(Value, Value)]) {
        let sources: Vec<_> = pairs.iter().map(|&(_, source)| self.vector(source)).collect();
        for (&(target, _), source) in pairs.iter().zip(sources) {
            let word = match self.program[target].ty {
                Type::Float => format!("v::to_bits(s, {source})"),
                Type::Word => source,
                Type::Bool => format!("v::select_words(s, {source}, v::words(s, 1), v::words(s, 0))"),
            };
            let place = self.saved_place(target);
            self.line(format!("saved.write_row(v::bools(s, true), at, {place}, {word});"));
        }
    }

    /// An expression for a value that was defined before the last barrier.
    pub(super) fn restore(&mut self, value: Value) -> String {
        let word = format!("saved.read_row(at, {})", self.saved_place(value));
        match (self.program[value].ty, self.dependence.varies(value)) {
            (Type::Float, true) => format!("v::from_bits(s, {word})"),
            (Type::Word, true) => word,
            (Type::Bool, true) => format!("v::i_eq(s, {word}, v::words(s, 1))"),
            (Type::Float, false) => format!("f32::from_bits({word}[0])"),
            (Type::Word, false) => format!("{word}[0]"),
            (Type::Bool, false) => format!("{word}[0] == 1"),
        }
    }

    fn saved_place(&mut self, value: Value) -> usize {
        let next = self.saved.len();
        *self.saved.entry(value).or_insert(next)
    }
}
