//! An entry point's inputs and outputs.
//!
//! Interpolation is spelled out here as arithmetic on the triangle's planes. So it is sliced, placed
//! and differentiated like any other code, and a pixel needs no neighbours for its derivatives.

use std::collections::BTreeSet;

use naga::{Binding, BuiltIn, Interpolation, Sampling, ShaderStage, TypeInner};

use super::constants::Constants;
use super::types::{self, Layout};
use super::usage::may_differ;
use super::{DISCARDED, Item, KEPT_SAMPLES, Lowered, Lowerer, ROUTE, Usage};
use crate::front::{Module, bound_members};
use crate::ir::Primitive::{Add, IAdd, IAnd, IMul, ISub, Mul, MulAdd, Select, Sub, UDiv};
use crate::ir::{Input, Program, Type, Value};

/// `@location`s between the stages: WebGPU's default limit.
const MOST_VARYINGS: u32 = 16;
pub(super) const MOST_COLOR_TARGETS: u32 = 8;

/// An entry point with its function constants applied.
pub(crate) struct Entry {
    pub(crate) program: Program,
    pub(crate) outputs: Vec<(Output, Value)>,
    pub(crate) usage: Usage,
    /// A condition on function constants without which every fragment keeps all its samples.
    pub(crate) may_discard: Value,
    /// The slot of the varying that is the batch key.
    pub(crate) key: Option<u32>,
    pub(crate) workgroup_words: u32,
    pub(crate) tile_outputs: BTreeSet<TileOutput>,
}

/// A colour target that a tile shader writes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TileOutput {
    pub(crate) location: u32,
    pub(crate) is_uint: bool,
}

/// A scalar that an entry point hands to the device. A slot is `4 * location + component`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Output {
    Position(usize),
    Varying {
        slot: u32,
        flat: bool,
    },
    Color {
        slot: u32,
    },
    Depth,
    /// A bit for each sample that the fragment keeps: none if it is discarded.
    KeptSamples,
    /// The layer (0) or the viewport (1).
    Route(usize),
    /// A row that the stage for all views hands to the stage for each.
    Shared(usize),
    /// A row that the whole shader hands to further views, if there are any.
    HandedOver(usize),
}

pub(crate) fn lower_entry(module: &Module, index: usize, fixed: &[Option<u32>]) -> Lowered<Entry> {
    let entry = &module.naga.entry_points[index];
    let (function, info) = (&entry.function, module.info.get_entry_point(index));
    let mut lowerer = Lowerer::new(module, Constants::Fixed(fixed));
    lowerer.stage = entry.stage;
    lowerer.allocate_globals(info)?;

    let first_line = function
        .expressions
        .iter()
        .map(|(handle, _)| function.expressions.get_span(handle))
        .find(naga::Span::is_defined);
    lowerer.span = first_line.unwrap_or_default();
    if !matches!(entry.stage, ShaderStage::Vertex | ShaderStage::Fragment | ShaderStage::Compute) {
        return lowerer.unsupported("this stage");
    }
    if entry.workgroup_size_overrides.is_some() {
        return lowerer.unsupported("an override as a workgroup size");
    }
    let mut arguments = Vec::new();
    for argument in &function.arguments {
        let members = bound_members(&module.naga, argument.ty, argument.binding.as_ref());
        let members = members.into_iter().map(|(binding, ty)| lowerer.input(entry, binding, ty));
        arguments.push(Item::Scalars(members.collect::<Lowered<Vec<_>>>()?.concat()));
    }
    let mut outputs = Vec::new();
    for (binding, ty) in
        function.result.iter().flat_map(|result| bound_members(&module.naga, result.ty, result.binding.as_ref()))
    {
        outputs.extend(lowerer.outputs(entry.stage, binding, types::scalar_count(&module.naga, ty))?);
    }

    let results = lowerer.inline(function, info, arguments)?;
    let Lowerer { mut program, variables, mut usage, key, workgroup_words, tile_outputs, .. } = lowerer;
    let mut outputs: Vec<_> = outputs.into_iter().zip(results).collect();
    let mask = outputs.extract_if(.., |(output, _)| *output == Output::KeptSamples).next();
    let left = mask.map_or(variables[KEPT_SAMPLES], |(_, mask)| program.apply(IAnd, [mask, variables[KEPT_SAMPLES]]));
    let operands = [variables[DISCARDED], program.word(0), left];
    let kept = program.apply(Select, operands);
    outputs.extend((entry.stage == ShaderStage::Fragment).then_some((Output::KeptSamples, kept)));
    if ROUTE.iter().any(|&variable| program.known(variables[variable]) != Some(0)) {
        outputs.extend([0, 1].map(|index| (Output::Route(index), variables[ROUTE[index]])));
    }
    usage.settle(&mut program);
    let outputs = outputs.into_iter().map(|(output, value)| (output, program.encode(value))).collect();
    let may_discard = may_differ(&mut program, kept, u32::MAX);
    Ok(Entry { program, outputs, usage, may_discard, key, workgroup_words, tile_outputs })
}

impl Lowerer<'_> {
    fn outputs(&self, stage: ShaderStage, binding: &Binding, components: u32) -> Lowered<Vec<Output>> {
        let slots = |location: u32| (0..components).map(move |component| 4 * location + component);
        Ok(match *binding {
            Binding::BuiltIn(BuiltIn::Position { .. }) => (0..4).map(Output::Position).collect(),
            Binding::BuiltIn(BuiltIn::FragDepth) => vec![Output::Depth],
            Binding::BuiltIn(BuiltIn::SampleMask) => vec![Output::KeptSamples],
            Binding::BuiltIn(other) => return self.unsupported(format!("the output {other:?}")),
            Binding::Location { blend_src: Some(_), .. } => return self.unsupported("dual-source blending"),
            Binding::Location { location: location @ ..MOST_VARYINGS, interpolation, .. }
                if stage == ShaderStage::Vertex =>
            {
                slots(location)
                    .map(|slot| Output::Varying { slot, flat: interpolation == Some(Interpolation::Flat) })
                    .collect()
            }
            Binding::Location { location: location @ ..MOST_COLOR_TARGETS, .. } => {
                slots(location).map(|slot| Output::Color { slot }).collect()
            }
            Binding::Location { location, .. } => return self.unsupported(format!("an output at location {location}")),
        })
    }

    fn input(&mut self, entry: &naga::EntryPoint, binding: &Binding, ty: &TypeInner) -> Lowered<Vec<Value>> {
        match *binding {
            Binding::BuiltIn(built_in) if entry.stage == ShaderStage::Compute => {
                self.invocation(built_in, entry.workgroup_size)
            }
            Binding::BuiltIn(built_in) => self.built_in(built_in),
            Binding::Location { .. } if entry.stage == ShaderStage::Vertex => {
                self.unsupported("a vertex attribute (read it from a storage buffer)")
            }
            Binding::Location { sampling: Some(Sampling::Centroid | Sampling::Sample), .. }
            | Binding::Location { interpolation: Some(Interpolation::PerVertex), .. } => {
                self.unsupported("this interpolation")
            }
            Binding::Location { location: location @ ..MOST_VARYINGS, interpolation, .. } => {
                let scalars = types::scalars(&self.module.naga, ty, Layout::Dense).into_iter();
                Ok(scalars.map(|(component, ty)| self.varying(4 * location + component, ty, interpolation)).collect())
            }
            Binding::Location { location, .. } => self.unsupported(format!("an input at location {location}")),
        }
    }

    fn built_in(&mut self, built_in: BuiltIn) -> Lowered<Vec<Value>> {
        Ok(match built_in {
            BuiltIn::VertexIndex => vec![self.program.input(Input::VertexIndex, Type::Word)],
            BuiltIn::InstanceIndex => vec![self.program.input(Input::InstanceIndex, Type::Word)],
            BuiltIn::Position { .. } => {
                vec![self.pixel_centre(0), self.pixel_centre(1), self.plane("DEPTH", 0), self.plane("INVERSE_W", 0)]
            }
            BuiltIn::SampleMask => vec![self.program.input(Input::SampleMask, Type::Word)],
            BuiltIn::FrontFacing => vec![self.triangle("FRONT_FACING", 0, Type::Bool)],
            BuiltIn::PrimitiveIndex => vec![self.triangle("PRIMITIVE", 0, Type::Word)],
            BuiltIn::Barycentric { perspective } => {
                let [second, third] = self.weights(perspective);
                let one = self.program.float(1.0);
                let first =
                    [second, third].into_iter().fold(one, |rest, weight| self.program.apply(Sub, [rest, weight]));
                vec![first, second, third]
            }
            other => return self.unsupported(format!("the input {other:?}")),
        })
    }

    fn invocation(&mut self, built_in: BuiltIn, size: [u32; 3]) -> Lowered<Vec<Value>> {
        let program = &mut self.program;
        let index = program.input(Input::LocalIndex, Type::Word);
        let mut rest = index;
        let local = [0, 1, 2].map(|axis| {
            if size[axis + 1..].iter().all(|&count| count == 1) {
                return std::mem::replace(&mut rest, program.word(0));
            }
            let outer = program.with_word(UDiv, rest, size[axis]);
            let whole = program.with_word(IMul, outer, size[axis]);
            program.apply(ISub, [std::mem::replace(&mut rest, outer), whole])
        });
        let group = [0, 1, 2].map(|axis| program.input(Input::WorkgroupId(axis), Type::Word));
        Ok(match built_in {
            BuiltIn::LocalInvocationIndex => vec![index],
            BuiltIn::LocalInvocationId => local.into(),
            BuiltIn::WorkGroupId => group.into(),
            BuiltIn::NumWorkGroups => (0..3).map(|axis| program.input(Input::Workgroups(axis), Type::Word)).collect(),
            BuiltIn::GlobalInvocationId => {
                let global = |axis: usize| {
                    let first = program.with_word(IMul, group[axis], size[axis]);
                    program.apply(IAdd, [first, local[axis]])
                };
                (0..3).map(global).collect()
            }
            other => return self.unsupported(format!("the input {other:?}")),
        })
    }

    /// The x or y of `@builtin(position)`.
    pub(super) fn pixel_centre(&mut self, axis: usize) -> Value {
        let terms = [Input::Pixel(axis), Input::TileOrigin(axis)].map(|input| self.program.input(input, Type::Float));
        self.program.apply(Add, terms)
    }

    fn triangle(&mut self, rows: &'static str, index: usize, ty: Type) -> Value {
        let word = self.program.input(Input::Triangle(rows, index), Type::Word);
        self.program.decode(word, ty)
    }

    /// The value at this pixel of the plane whose three coefficients start at `rows[first]`.
    fn plane(&mut self, rows: &'static str, first: usize) -> Value {
        let at_corner = self.triangle(rows, first + 2, Type::Float);
        (0..2).fold(at_corner, |sum, axis| {
            let operands = [
                self.triangle(rows, first + axis, Type::Float),
                self.program.input(Input::Pixel(axis), Type::Float),
                sum,
            ];
            self.program.apply(MulAdd, operands)
        })
    }

    /// The weights of the second and third corner, on the surface or on the screen.
    fn weights(&mut self, perspective: bool) -> [Value; 2] {
        let inverse_w = self.plane("INVERSE_W", 0);
        let w = self.program.reciprocal(inverse_w);
        [0, 1].map(|corner| {
            let scale = if perspective { w } else { self.triangle("CORNER_W", corner, Type::Float) };
            let over_w = self.plane("WEIGHTS", 3 * corner);
            self.program.apply(Mul, [over_w, scale])
        })
    }

    fn varying(&mut self, slot: u32, ty: Type, interpolation: Option<Interpolation>) -> Value {
        let flat = interpolation == Some(Interpolation::Flat);
        let [first, steps @ ..] = [0, 1, 2].map(|term| {
            let word = self.program.input(Input::Varying { slot, flat, term }, Type::Word);
            self.program.decode(word, ty)
        });
        if flat {
            return first;
        }
        let weights = self.weights(interpolation != Some(Interpolation::Linear));
        weights
            .into_iter()
            .zip(steps)
            .fold(first, |sum, (weight, step)| self.program.apply(MulAdd, [weight, step, sum]))
    }
}
