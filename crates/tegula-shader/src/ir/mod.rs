//! The translator's program form: what one invocation does, in scalars, with every call inlined.
//!
//! Pure values float in a graph and belong to no statement until a slice is placed, as in Click's
//! "Global Code Motion / Global Value Numbering" (1995). Statements hold only what has an order:
//! branches, loops and actions. A loop is left only by a [`Statement::Break`] directly in its body, so
//! a counter that is the same for all lanes stays so even while lanes leave at different times.

mod fold;
mod input;
mod node;
mod primitive;
mod statement;

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

pub(crate) use input::{Input, TextureQuery};
pub(crate) use node::{Node, Op, Type};
pub(crate) use primitive::Primitive;
pub(crate) use statement::{Action, Block, Memory, Sample, Statement};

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
