//! The translator's program form: what one invocation does, in scalars, with every call inlined.
//!
//! Pure values float in a graph and belong to no statement until a slice is placed, as in Click's
//! "Global Code Motion / Global Value Numbering" (1995). Statements hold only what has an order:
//! branches, loops and actions. A loop is left only by a [`Statement::Break`] directly in its body, so
//! a counter that is the same for all lanes stays so even while lanes leave at different times.

mod fold;
mod input;
mod primitive;

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

pub(crate) use input::{Input, TextureQuery};
pub(crate) use primitive::Primitive;

use crate::error::Fault;

macro_rules! index {
    ($(#[$doc:meta])* $name:ident, $field:ident, $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub(crate) usize);

        impl Index<$name> for Program {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self.$field[id.0]
            }
        }

        impl IndexMut<$name> for Program {
            fn index_mut(&mut self, id: $name) -> &mut $item {
                &mut self.$field[id.0]
            }
        }
    };
}

index!(
    /// A scalar of one invocation.
    Value, nodes, Node
);
index!(
    /// A statement.
    StatementId, statements, Statement
);
index!(
    /// A list of statements.
    BlockId, blocks, Block
);

/// What runs once per batch of invocations. It has no statements, only values.
pub(crate) const PROLOGUE: BlockId = BlockId(0);
/// The entry point's body.
pub(crate) const BODY: BlockId = BlockId(1);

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

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// Runs the first arm if the condition holds, else the second.
    Branch {
        condition: Value,
        arms: [BlockId; 2],
    },
    Loop {
        body: BlockId,
    },
    Break {
        condition: Value,
    },
    Action {
        action: Action,
        arguments: Vec<Value>,
    },
}

/// Something that happens at a fixed point of the program, for the lanes that are active there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// Takes an address.
    Read(Memory),
    /// Takes an address and a word.
    Write(Memory),
    /// Zeroes a local array.
    Clear { array: usize },
    /// Takes an address, an operand and, to compare and exchange, the expected word. Gives the old word.
    Atomic { memory: Memory, operation: &'static str },
    /// Waits for the workgroup. `at` is its place in the source.
    Barrier { at: usize },
    /// Takes a word and gives one for all lanes, by the runtime function with this name.
    Reduce(&'static str),
    /// Filters a texture. Takes the table entry or the layer, u, v, the depth to compare with, and
    /// then a level or four gradients.
    Sample(Sample),
    /// Takes the arguments of a [`Self::Sample`], and asks the device to do it before the next stage.
    Request { sample: Sample, site: usize },
    /// Reads one texel. Takes x, y, the layer or sample, and the level. Gives four words.
    Fetch { binding: usize },
}

impl Action {
    /// Whether anything outside the invocation can tell that it happened.
    pub(crate) fn is_effect(self) -> bool {
        matches!(self, Self::Write(Memory::Buffer(_) | Memory::Workgroup) | Self::Atomic { .. } | Self::Barrier { .. })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    /// The bindings of the texture and the sampler, or `None` for the texture table.
    pub(crate) source: Option<[usize; 2]>,
    pub(crate) gradients: bool,
    pub(crate) compare: bool,
}

/// Memory that can change while a shader runs. Addresses count 32-bit words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Memory {
    Buffer(usize),
    Workgroup,
    /// A variable of one invocation that is too large to keep in values.
    Local(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) statements: Vec<StatementId>,
    /// The branch or loop that holds it.
    pub(crate) owner: Option<StatementId>,
    pub(crate) parent: BlockId,
    pub(crate) depth: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) nodes: Vec<Node>,
    pub(crate) statements: Vec<Statement>,
    /// The block of each statement.
    statement_blocks: Vec<BlockId>,
    pub(crate) blocks: Vec<Block>,
    /// The words in each local array.
    pub(crate) local_arrays: Vec<u32>,
    known: HashMap<(Op, Type), Value>,
}

impl Program {
    pub(crate) fn new() -> Self {
        let block = |depth| Block { statements: Vec::new(), owner: None, parent: PROLOGUE, depth };
        Self {
            nodes: Vec::new(),
            statements: Vec::new(),
            statement_blocks: Vec::new(),
            blocks: vec![block(0), block(1)],
            local_arrays: Vec::new(),
            known: HashMap::new(),
        }
    }

    /// A floating value. Equal operations give the same value.
    pub(crate) fn float_node(&mut self, op: Op, ty: Type) -> Value {
        if let Some(&value) = self.known.get(&(op.clone(), ty)) {
            return value;
        }
        let own = if matches!(&op, Op::Input(input) if input.varies()) { BODY } else { PROLOGUE };
        let home = op.operands().into_iter().map(|operand| self[operand].home).fold(own, |a, b| self.deeper(a, b));
        let value = self.pinned_node(op.clone(), ty, home);
        self.known.insert((op, ty), value);
        value
    }

    /// A value that a statement defines, visible in `home`.
    pub(crate) fn pinned_node(&mut self, op: Op, ty: Type, home: BlockId) -> Value {
        self.nodes.push(Node { op, ty, home });
        Value(self.nodes.len() - 1)
    }

    pub(crate) fn input(&mut self, input: Input, ty: Type) -> Value {
        self.float_node(Op::Input(input), ty)
    }

    pub(crate) fn append(&mut self, block: BlockId, statement: Statement) -> StatementId {
        self.insert(block, self[block].statements.len(), statement)
    }

    pub(crate) fn insert(&mut self, block: BlockId, position: usize, statement: Statement) -> StatementId {
        let id = StatementId(self.statements.len());
        self.statements.push(statement);
        self.statement_blocks.push(block);
        self[block].statements.insert(position, id);
        id
    }

    /// Appends a statement that holds `N` new blocks.
    pub(crate) fn append_nested<const N: usize>(
        &mut self,
        parent: BlockId,
        statement: impl FnOnce([BlockId; N]) -> Statement,
    ) -> (StatementId, [BlockId; N]) {
        let blocks = std::array::from_fn(|index| BlockId(self.blocks.len() + index));
        let id = self.append(parent, statement(blocks));
        let block = Block { statements: Vec::new(), owner: Some(id), parent, depth: self[parent].depth + 1 };
        self.blocks.extend(std::iter::repeat_n(block, N));
        (id, blocks)
    }

    pub(crate) fn block_of(&self, statement: StatementId) -> BlockId {
        self.statement_blocks[statement.0]
    }

    /// The blocks directly inside a statement.
    pub(crate) fn inner_blocks(&self, statement: StatementId) -> &[BlockId] {
        match &self[statement] {
            Statement::Branch { arms, .. } => arms,
            Statement::Loop { body } => std::slice::from_ref(body),
            _ => &[],
        }
    }

    /// The statements of `block` and of all blocks inside it, in order.
    pub(crate) fn walk(&self, block: BlockId) -> Vec<StatementId> {
        let within = |&id: &StatementId| {
            [id].into_iter().chain(self.inner_blocks(id).iter().flat_map(|&inner| self.walk(inner))).collect::<Vec<_>>()
        };
        self[block].statements.iter().flat_map(within).collect()
    }

    /// The branches and loops around a block, from the inside out.
    pub(crate) fn owners(&self, block: BlockId) -> impl Iterator<Item = StatementId> {
        std::iter::successors(self[block].owner, |&owner| self[self.block_of(owner)].owner)
    }

    /// The values that a statement itself reads. For a loop, these are the conditions that end it.
    pub(crate) fn controls(&self, statement: StatementId) -> Vec<Value> {
        match &self[statement] {
            Statement::Branch { condition, .. } | Statement::Break { condition } => vec![*condition],
            Statement::Loop { body } => self.breaks(*body).flat_map(|id| self.controls(id)).collect(),
            Statement::Action { arguments, .. } => arguments.clone(),
        }
    }

    pub(crate) fn breaks(&self, body: BlockId) -> impl Iterator<Item = StatementId> {
        self[body].statements.iter().copied().filter(|&id| matches!(self[id], Statement::Break { .. }))
    }

    pub(crate) fn action(&self, statement: StatementId) -> Option<Action> {
        if let Statement::Action { action, .. } = self[statement] { Some(action) } else { None }
    }

    fn deeper(&self, a: BlockId, b: BlockId) -> BlockId {
        if self[a].depth >= self[b].depth { a } else { b }
    }
}
