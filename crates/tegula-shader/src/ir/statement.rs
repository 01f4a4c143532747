//! Statements: the branches, loops and actions of a program, in their order.

use super::{BlockId, StatementId, Value};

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
    /// Takes the arguments of a [`Self::Sample`], and asks the device to do it before the next stage. `twin` is the
    /// first site with the same coordinates and gradients.
    Request { sample: Sample, site: usize, twin: usize },
    /// Reads one texel. Takes x, y, the layer or sample, and the level. Gives four words.
    Fetch { binding: usize },
    /// Filters a cube, given the bindings of its texture and sampler. Takes its number in the array, a direction, the depth
    /// to compare with, and then a level or six gradients.
    SampleCube([usize; 2]),
    /// Takes four gradients, and gives the level that this texture and sampler would read.
    QueryLevel([usize; 2]),
    /// Reads a texture that can be written. Takes x, y and the layer. Gives four words.
    ReadTexel { binding: usize },
    /// Takes x, y, the layer and four words.
    WriteTexel { binding: usize },
    /// Writes a colour target of a tile shader. Takes x, y, a bit for each sample and four words.
    WriteTile { location: u32 },
}

impl Action {
    /// Whether anything outside the invocation can tell that it happened.
    pub(crate) fn is_effect(self) -> bool {
        matches!(self, Self::Write(Memory::Buffer(_) | Memory::Workgroup) | Self::Atomic { .. } | Self::Barrier { .. })
            || matches!(self, Self::WriteTexel { .. } | Self::WriteTile { .. })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    /// The bindings of the texture and the sampler, or `None` for the texture table.
    pub(crate) source: Option<[usize; 2]>,
    pub(crate) gradients: bool,
    pub(crate) compare: bool,
    /// Whether it is the mean of four comparisons around its coordinates.
    pub(crate) is_tent: bool,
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
