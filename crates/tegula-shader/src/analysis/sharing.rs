//! Splits a vertex shader into what all views of a vertex share and what is done for each.

use super::{Dependence, Slice};
use crate::ir::{BODY, Input, Op, Primitive, Program, Type, Value};

/// As many as the runtime has rows for. Values beyond them are computed for each view.
const MOST_SHARED: usize = 32;

pub(crate) struct Split {
    /// The original program, and the words that it must hand over.
    pub(crate) shared: (Program, Vec<Value>),
    /// The program in which those are inputs.
    pub(crate) per_view: Program,
}

/// Cuts the slice of `roots` at the last values that do not depend on the view, among those that are `at_hand`.
pub(crate) fn split_views(program: &Program, roots: &[Value], at_hand: impl Fn(Value) -> bool) -> Split {
    let dependence = Dependence::of(program);
    let can_be_handed_over = |&value: &Value| {
        let node = &program[value];
        node.home == BODY
            && !matches!(node.op, Op::Input(_))
            && dependence.varies(value)
            && !dependence.differs_between_views(value)
            && at_hand(value)
    };
    let mut probe = program.clone();
    for value in (0..program.nodes.len()).map(Value).filter(can_be_handed_over) {
        probe[value].op = Op::Input(Input::Shared(0));
    }
    let frontier = Slice::of(&probe, roots, &[]).values.into_iter().filter(can_be_handed_over).take(MOST_SHARED);

    let (mut shared, mut per_view, mut words) = (program.clone(), program.clone(), Vec::new());
    for (row, value) in frontier.enumerate() {
        words.push(shared.encode(value));
        let word = per_view.input(Input::Shared(row), Type::Word);
        let handed_over = per_view.decode(word, program[value].ty);
        per_view[value].op = Op::Primitive(Primitive::Copy, vec![handed_over]);
    }
    Split { shared: (shared, words), per_view }
}
