//! Lowers one entry point from naga's IR to ours, by running it on symbols.
//!
//! Calls are inlined, composites become lists of scalars, and variables become values. Function
//! constants that a variant fixes are literals here, so dead branches are never visited.

mod arithmetic;
mod bits;
mod call;
mod constants;
mod control;
mod entry;
mod expression;
mod loops;
mod markers;
mod math;
mod memory;
mod private;
mod texture;
mod types;
mod usage;

use std::collections::{BTreeSet, HashMap};

use naga::{Handle, Span};

pub(crate) use constants::{fixed_constants, resolve_constants};
pub(crate) use entry::{Entry, Output, TileOutput, lower_entry};
pub(crate) use usage::Usage;

use crate::error::Fault;
use crate::front::Module;
use crate::ir::{Action, BODY, BlockId, Op, Program, Statement, Type, Value};
use call::Frame;
use constants::Constants;
use memory::Place;

type Lowered<T> = Result<T, Fault>;

/// The variable that tells whether the fragment was discarded.
const DISCARDED: usize = 0;
/// The variables that `set_layer` and `set_viewport` write.
const ROUTE: [usize; 2] = [1, 2];
/// The variable with a bit for each sample that `keep_samples` has left.
const KEPT_SAMPLES: usize = 3;

/// What a naga expression stands for.
#[derive(Clone)]
enum Item {
    /// The scalars of a value, in the order of members, elements and columns.
    Scalars(Vec<Value>),
    Pointer(Place),
    /// The texture or sampler with this binding index.
    Resource(usize),
}

struct Lowerer<'a> {
    module: &'a Module,
    program: Program,
    stage: naga::ShaderStage,
    /// Where statements go.
    block: BlockId,
    /// The present value of every scalar of every variable that is alive.
    variables: Vec<Value>,
    /// The function being run; its callers wait on Rust's stack.
    frame: Frame<'a>,
    globals: HashMap<Handle<naga::GlobalVariable>, Place>,
    constants: Constants<'a>,
    usage: Usage,
    /// A condition on function constants without which the present code cannot run.
    reachable: Value,
    /// The slot of the varying that is the batch key.
    key: Option<u32>,
    workgroup_words: u32,
    tile_outputs: BTreeSet<TileOutput>,
    /// The source of what is being lowered.
    span: Span,
}

impl<'a> Lowerer<'a> {
    fn new(module: &'a Module, constants: Constants<'a>) -> Self {
        let mut program = Program::new();
        let (no, yes) = (program.boolean(false), program.boolean(true));
        let (zero, all) = (program.word(0), program.word(u32::MAX));
        Self {
            module,
            program,
            stage: naga::ShaderStage::Compute,
            block: BODY,
            variables: vec![no, zero, zero, all],
            frame: Frame::global(&module.naga),
            globals: HashMap::new(),
            constants,
            usage: Usage::new(module.interface.bindings.len(), no),
            reachable: yes,
            key: None,
            workgroup_words: 0,
            tile_outputs: BTreeSet::new(),
            span: Span::default(),
        }
    }

    fn unsupported<T>(&self, what: impl std::fmt::Display) -> Lowered<T> {
        Err(Fault::unsupported(self.span, what))
    }

    /// The byte offset of what is being lowered.
    fn source_offset(&self) -> usize {
        self.span.to_range().map_or(0, |range| range.start)
    }

    /// Appends an action and returns its results.
    fn act<const N: usize>(&mut self, action: Action, arguments: Vec<Value>, results: [Type; N]) -> [Value; N] {
        let action = self.program.append(self.block, Statement::Action { action, arguments });
        std::array::from_fn(|index| self.program.pinned_node(Op::Result { action, index }, results[index], self.block))
    }

    /// Adds variables with these values and returns the first.
    fn declare(&mut self, values: impl IntoIterator<Item = Value>) -> usize {
        let first = self.variables.len();
        self.variables.extend(values);
        first
    }
}
