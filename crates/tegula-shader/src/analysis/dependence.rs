//! Which kinds of input each value can depend on, through data or through control flow.

use crate::ir::{Action, Memory, Op, Program, Value};

/// The value can differ between the lanes of a vector.
const VARIES: u8 = 1;
/// The value follows from an action: a texture read, changing memory, or a look at other lanes.
const ACTED: u8 = 2;

pub(crate) struct Dependence(Vec<u8>);

impl Dependence {
    pub(crate) fn of(program: &Program) -> Self {
        let mut found = Self(vec![0; program.nodes.len()]);
        // Loops make cycles, and sets only grow, so this settles.
        loop {
            let mut grew = false;
            for value in (0..program.nodes.len()).map(Value) {
                let set = found.infer(program, value);
                grew |= set != std::mem::replace(&mut found.0[value.0], set);
            }
            if !grew {
                return found;
            }
        }
    }

    /// Whether `value` needs a vector. Otherwise it stays scalar, and a branch on it is a real branch.
    pub(crate) fn varies(&self, value: Value) -> bool {
        self.0[value.0] & VARIES != 0
    }

    pub(crate) fn follows_action(&self, value: Value) -> bool {
        self.0[value.0] & ACTED != 0
    }

    fn union(&self, values: Vec<Value>) -> u8 {
        values.into_iter().fold(0, |set, value| set | self.0[value.0])
    }

    fn infer(&self, program: &Program, value: Value) -> u8 {
        let op = &program[value].op;
        let data = self.union(op.operands());
        let control = op.statement().map_or(0, |statement| self.union(program.controls(statement)));
        match *op {
            Op::Input(input) if input.varies() => VARIES,
            // Lanes that are still in a loop have all run it equally often.
            Op::Carried { .. } => data | (control & ACTED),
            Op::Result { action, .. } => match program.action(action) {
                Some(Action::Reduce(_)) => ACTED,
                Some(Action::Read(Memory::Buffer(_) | Memory::Workgroup)) => ACTED | control,
                _ => ACTED | VARIES,
            },
            _ => data | control,
        }
    }
}
