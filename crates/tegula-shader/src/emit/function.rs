//! The state of writing one slice as a Rust function.
//!
//! The function is a prologue and a loop over the vectors of a batch. `at` is the vector's first
//! invocation, `s` the instruction set, `r` the resources and `io` the batch. A value's code is written
//! when it is first needed, into the block that it was placed in, which is always one that is still open.

use std::collections::{BTreeMap, HashMap};

use crate::analysis::{Dependence, Slice, place};
use crate::error::Fault;
use crate::ir::{BODY, BlockId, Op, PROLOGUE, Program, StatementId, Value};

pub(super) struct Function<'a> {
    pub(super) program: &'a Program,
    pub(super) slice: Slice,
    pub(super) dependence: Dependence,
    pub(super) placed: HashMap<Value, BlockId>,
    pub(super) own_pixels: &'a [(usize, u32)],
    /// An expression for the number of invocations.
    pub(super) count: String,
    /// The Rust variable of each value that has been written.
    pub(super) names: HashMap<Value, String>,
    /// The blocks being written: the prologue, the loop over vectors, and what is nested in that.
    pub(super) open: Vec<Open>,
    /// Values that live across a barrier, and their place in memory.
    pub(super) saved: BTreeMap<Value, usize>,
    names_made: usize,
}

pub(super) struct Open {
    block: BlockId,
    text: String,
    /// The variable that holds the active lanes. There is always one, except in an unguarded arm.
    pub(super) mask: String,
}

impl<'a> Function<'a> {
    pub(super) fn new(program: &'a Program, roots: &[Value], statements: &[StatementId]) -> Result<Self, Fault> {
        let slice = Slice::of(program, roots, statements);
        for &value in &slice.values {
            if let Op::Untranslatable(fault) = &program[value].op {
                return Err(fault.clone());
            }
        }
        Ok(Self {
            program,
            dependence: Dependence::of(program),
            placed: place(program, &slice, roots),
            slice,
            own_pixels: &[],
            count: String::new(),
            names: HashMap::new(),
            open: vec![Open { block: PROLOGUE, text: String::new(), mask: String::new() }],
            saved: BTreeMap::new(),
            names_made: 0,
        })
    }

    /// Sets the bindings and samples that the device reads for the shader, in its order.
    pub(super) fn reading_own_pixels(self, own_pixels: &'a [(usize, u32)]) -> Self {
        Self { own_pixels, ..self }
    }

    /// The body of a kernel that stores these values to these rows, some under a condition.
    pub(super) fn kernel(mut self, count: &str, stores: &[((Option<String>, String), Value)]) -> Result<String, Fault> {
        self.count = count.to_owned();
        let loops = if self.barrier_in(BODY).is_some() {
            self.workgroup()?
        } else {
            self.for_each_vector(|this| {
                this.statements(BODY);
                for ((condition, row), value) in stores {
                    let store = format!("{row}.store(s, at, {});", this.vector(*value));
                    this.line(
                        condition.as_ref().map_or(store.clone(), |condition| format!("if {condition} {{ {store} }}")),
                    );
                }
            })
        };
        Ok(format!("let constants = r.constants;\n{}{loops}", self.open[0].text))
    }

    /// The lines that compute values which need no vectors, and their names.
    pub(super) fn scalars(mut self, values: &[Value]) -> (String, Vec<String>) {
        let names = values.iter().map(|&value| self.value(value)).collect();
        (self.open.swap_remove(0).text, names)
    }

    /// A loop over the batch's vectors. What it computes is forgotten after it.
    pub(super) fn for_each_vector(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let body = self.nested(BODY, "all", write);
        self.names.retain(|value, _| self.placed.get(value) == Some(&PROLOGUE));
        let count = &self.count;
        format!("for at in (0..{count}).step_by(S::LANES) {{\nlet all = v::first_lanes(s, {count} - at);\n{body}}}\n")
    }

    /// Returns what `write` puts into `block`.
    pub(super) fn nested(&mut self, block: BlockId, mask: &str, write: impl FnOnce(&mut Self)) -> String {
        self.open.push(Open { block, text: String::new(), mask: mask.to_owned() });
        write(self);
        self.open.pop().map(|open| open.text).unwrap_or_default()
    }

    /// Appends to the innermost block.
    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.line_at(self.open.len() - 1, line);
    }

    /// Appends to `block`. Blocks around a barrier are not open as such; the loop over vectors stands for them.
    pub(super) fn line_in(&mut self, block: BlockId, line: impl AsRef<str>) {
        self.line_at(self.open.iter().rposition(|open| open.block == block).unwrap_or(1), line);
    }

    /// Declares a variable at the top of `block`, unless that was done.
    pub(super) fn declare_once(&mut self, block: BlockId, name: &str, initial: &str) -> String {
        let line = format!("let mut {name} = {initial};\n");
        let text = &mut self.open[usize::from(block != PROLOGUE)].text;
        if !text.contains(&line) {
            text.insert_str(0, &line);
        }
        name.to_owned()
    }

    fn line_at(&mut self, depth: usize, line: impl AsRef<str>) {
        self.open[depth].text.extend([line.as_ref(), "\n"]);
    }

    pub(super) fn mask(&self) -> String {
        self.open[self.open.len() - 1].mask.clone()
    }

    pub(super) fn new_name(&mut self, prefix: char) -> String {
        self.names_made += 1;
        format!("{prefix}{}", self.names_made)
    }

    /// Gives a value its variable: `x` for a vector, `c` for a scalar that is common to the lanes.
    pub(super) fn name(&mut self, value: Value) -> String {
        let name = self.new_name(if self.dependence.varies(value) { 'x' } else { 'c' });
        self.names.insert(value, name.clone());
        name
    }

    /// The statements of `block` that are in the slice.
    pub(super) fn live(&self, block: BlockId) -> Vec<StatementId> {
        self.program[block].statements.iter().copied().filter(|id| self.slice.statements.contains(id)).collect()
    }
}
