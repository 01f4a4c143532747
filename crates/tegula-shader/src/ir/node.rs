//! Values: what each is computed from, and where it can be.

use super::{BlockId, Input, Primitive, StatementId, Value};
use crate::error::Fault;

/// Signedness belongs to operations, so there is one integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Float,
    Word,
    Bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) ty: Type,
    /// The outermost block in which the value can be computed.
    pub(crate) home: BlockId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Constant(u32),
    Input(Input),
    Primitive(Primitive, Vec<Value>),
    /// The word at `base + offset` of a read-only buffer. Out of range it is some word of that buffer.
    Load {
        binding: usize,
        base: Value,
        offset: u32,
    },
    /// A derivative along a screen axis that is not worked out yet, and where the source asks for it.
    Derivative {
        of: Value,
        axis: usize,
        at: usize,
    },
    /// An error if a slice needs it.
    Untranslatable(Fault),
    /// What the taken arm of a branch gives.
    Merge {
        branch: StatementId,
        arms: [Value; 2],
    },
    /// A loop variable at the start of an iteration.
    Carried {
        repeat: StatementId,
        first: Value,
        next: Value,
    },
    /// A value after a loop: one for each of its breaks.
    Exit {
        repeat: StatementId,
        at_breaks: Vec<Value>,
    },
    /// One result of an action.
    Result {
        action: StatementId,
        index: usize,
    },
}

impl Op {
    /// The statement that defines the value, unless it floats.
    pub(crate) fn statement(&self) -> Option<StatementId> {
        match *self {
            Self::Merge { branch: id, .. }
            | Self::Carried { repeat: id, .. }
            | Self::Exit { repeat: id, .. }
            | Self::Result { action: id, .. } => Some(id),
            _ => None,
        }
    }

    pub(crate) fn operands(&self) -> Vec<Value> {
        match self {
            Self::Primitive(_, values) | Self::Exit { at_breaks: values, .. } => values.clone(),
            Self::Load { base: value, .. } | Self::Derivative { of: value, .. } => vec![*value],
            Self::Merge { arms, .. } => arms.to_vec(),
            Self::Carried { first, next, .. } => vec![*first, *next],
            Self::Constant(_) | Self::Input(_) | Self::Untranslatable(_) | Self::Result { .. } => Vec::new(),
        }
    }
}
