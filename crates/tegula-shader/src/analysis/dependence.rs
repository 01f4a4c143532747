//! Which kinds of input each value can depend on, through data or through control flow.

use crate::ir::{Action, Input, Memory, Op, Primitive, Program, Value};

/// The value can differ between the lanes of a vector.
const VARIES: u8 = 1;
/// The value follows from an action: a texture read, changing memory, or a look at other lanes.
const ACTED: u8 = 2;
/// The value can differ between the views of a vertex.
const OF_VIEW: u8 = 4;

pub(crate) struct Dependence(Vec<u8>);

impl Dependence {
    pub(crate) fn of(program: &Program) -> Self {
        Self::with_per_view(program, &[])
    }

    /// Takes the values `per_view` to differ between views, whatever they depend on.
    pub(crate) fn with_per_view(program: &Program, per_view: &[Value]) -> Self {
        let mut found = Self(vec![0; program.nodes.len()]);
        per_view.iter().for_each(|value| found.0[value.0] = OF_VIEW);
        // Loops make cycles, and sets only grow, so this settles.
        loop {
            let mut grew = false;
            for value in (0..program.nodes.len()).map(Value) {
                let set = found.0[value.0] | found.infer(program, value);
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

    pub(crate) fn differs_between_views(&self, value: Value) -> bool {
        self.0[value.0] & OF_VIEW != 0
    }

    fn union(&self, values: Vec<Value>) -> u8 {
        values.into_iter().fold(0, |set, value| set | self.0[value.0])
    }

    fn infer(&self, program: &Program, value: Value) -> u8 {
        let op = &program[value].op;
        let data = self.union(op.operands());
        let control = op.statement().map_or(0, |statement| self.union(program.controls(statement)));
        match *op {
            Op::Input(Input::View("id")) => OF_VIEW,
            Op::Primitive(Primitive::Shared, _) => data & !OF_VIEW,
            Op::Input(input) if input.varies() => VARIES,
            // Lanes that are still in a loop have all run it equally often.
            Op::Carried { .. } => data | (control & ACTED),
            Op::Result { action, .. } => match program.action(action) {
                Some(Action::Reduce(_)) => ACTED | (control & OF_VIEW),
                // What was written to a local array is not followed.
                Some(Action::Read(Memory::Local(_))) => ACTED | VARIES | OF_VIEW,
                Some(Action::Read(Memory::Buffer(_) | Memory::Workgroup)) => ACTED | control,
                _ => ACTED | VARIES | control,
            },
            _ => data | control,
        }
    }
}
