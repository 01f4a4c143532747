//! Rust for floating values.

use super::function::Function;
use crate::ir::{BODY, Input, Op, PROLOGUE, Primitive, TextureQuery, Type, Value};

/// The most neighbouring words that one load per lane fetches.
const WORDS_PER_LOAD: u32 = 4;

impl Function<'_> {
    /// An expression for `value`: a vector if it varies, else a scalar.
    pub(super) fn value(&mut self, value: Value) -> String {
        if let Some(name) = self.names.get(&value) {
            return name.clone();
        }
        let node = &self.program[value];
        let expression = match node.op {
            Op::Constant(bits) => return literal(bits, node.ty),
            Op::Primitive(Primitive::Copy | Primitive::Shared, ref operands) => return self.value(operands[0]),
            Op::Primitive(primitive, ref operands) => self.primitive(value, primitive, operands),
            Op::Input(input) => self.input(input, node.ty),
            Op::Load { binding, base, offset } if self.dependence.varies(base) => {
                return self.gather(value, binding, base, offset);
            }
            Op::Load { binding, base, offset } => {
                format!("{}.word({}, {offset})", self.buffer(binding), self.value(base))
            }
            _ => self.restore(value),
        };
        let name = self.name(value);
        self.line_in(self.placed.get(&value).copied().unwrap_or(BODY), format!("let {name} = {expression};"));
        name
    }

    /// An expression for `value` as a vector.
    pub(super) fn vector(&mut self, value: Value) -> String {
        let expression = self.value(value);
        if self.dependence.varies(value) { expression } else { splat(self.program[value].ty, &expression) }
    }

    /// An expression for `value` in the form that `target` has.
    pub(super) fn shaped_like(&mut self, value: Value, target: Value) -> String {
        if self.dependence.varies(target) { self.vector(value) } else { self.value(value) }
    }

    /// A placeholder for a variable that is assigned later.
    pub(super) fn zero_like(&self, value: Value) -> String {
        let ty = self.program[value].ty;
        if self.dependence.varies(value) { splat(ty, &literal(0, ty)) } else { literal(0, ty) }
    }

    fn primitive(&mut self, value: Value, primitive: Primitive, operands: &[Value]) -> String {
        let name = primitive.name();
        let varies = |index: usize| self.dependence.varies(operands[index]);
        match primitive {
            Primitive::Select if !varies(0) => {
                let [yes, no] = [1, 2].map(|index| self.shaped_like(operands[index], value));
                format!("if {} {{ {yes} }} else {{ {no} }}", self.value(operands[0]))
            }
            Primitive::Select => {
                let [mask, yes, no] = [0, 1, 2].map(|index| self.vector(operands[index]));
                select(self.program[value].ty, &mask, &yes, &no)
            }
            Primitive::Shl | Primitive::UShr | Primitive::SShr if varies(0) && !varies(1) => {
                format!("v::{name}_by(s, {}, {})", self.value(operands[0]), self.value(operands[1]))
            }
            _ => {
                let operands: Vec<_> = operands.iter().map(|&operand| self.shaped_like(operand, value)).collect();
                let operands = operands.join(", ");
                if self.dependence.varies(value) {
                    format!("v::{name}(s, {operands})")
                } else {
                    format!("u::{name}({operands})")
                }
            }
        }
    }

    fn input(&mut self, input: Input, ty: Type) -> String {
        let mut triangle =
            |row: String| format!("io.triangle(s, {}, {row})", self.declare_once(BODY, "window", "io.window(s, at)"));
        match input {
            Input::Triangle(rows, index) => triangle(format!("k::triangle::{rows} + {index}")),
            Input::Varying { slot, term, .. } => triangle(format!("k::triangle::varying({slot}) + {term}")),
            Input::Constant(index) => match ty {
                Type::Float => format!("f32::from_bits(constants[{index}])"),
                Type::Word => format!("constants[{index}]"),
                Type::Bool => format!("constants[{index}] != 0"),
            },
            Input::ConstantGiven(index) => format!("given[{index}].is_some()"),
            Input::BufferLength(binding) => format!("r.buffer_length({binding})"),
            Input::Texture(binding, TextureQuery::Size(axis)) => format!("r.texture({binding}).size()[{axis}]"),
            Input::Texture(binding, TextureQuery::Levels) => format!("r.texture({binding}).levels()"),
            Input::Texture(binding, TextureQuery::Layers) => format!("r.texture({binding}).layers()"),
            Input::VertexIndex => "io.indices.load(s, at)".to_owned(),
            Input::View(field) => format!("io.view.{field}"),
            Input::Shared(row) => format!("io.shared[{row}].load(s, at)"),
            Input::SampleMask => "io.sample_masks.load(s, at)".to_owned(),
            Input::InstanceIndex => "io.instance".to_owned(),
            Input::Pixel(axis) => format!("io.pixel(s, at, {axis})"),
            Input::TileOrigin(axis) => format!("io.origin[{axis}]"),
            Input::BatchKey => "io.key".to_owned(),
            Input::OwnPixel { binding, sample, channel } => {
                let site = self.own_pixels.iter().position(|&site| site == (binding, sample)).unwrap_or(0);
                format!("io.own_pixels[{site}][{channel}].load(s, at)")
            }
            Input::Staged { site, channel } => format!("io.reads.results[{site}][{channel}].load_floats(s, at)"),
            Input::LocalIndex => "v::lane_indices(s, at)".to_owned(),
            Input::WorkgroupId(axis) => format!("io.workgroup_id[{axis}]"),
            Input::Workgroups(axis) => format!("io.workgroups[{axis}]"),
            Input::CommandArgument => "io.argument".to_owned(),
        }
    }

    fn buffer(&mut self, binding: usize) -> String {
        self.declare_once(PROLOGUE, &format!("buffer{binding}"), &format!("r.buffer({binding})"))
    }

    /// Loads `value` together with the neighbouring words that its block needs.
    fn gather(&mut self, value: Value, binding: usize, base: Value, offset: u32) -> String {
        let block = self.placed[&value];
        let sibling = |&other: &Value| match self.program[other].op {
            Op::Load { binding: b, base: a, offset } if (b, a) == (binding, base) => Some((offset, other)),
            _ => None,
        };
        let mut siblings: Vec<_> = self.slice.values.iter().filter_map(sibling).collect();
        siblings.retain(|(_, other)| self.placed[other] == block && !self.names.contains_key(other));
        siblings.sort_unstable();
        let mut first = siblings[0].0;
        for &(next, _) in siblings.iter().filter(|&&(next, _)| next <= offset) {
            first = if next - first < WORDS_PER_LOAD { first } else { next };
        }
        siblings.retain(|&(other, _)| other.wrapping_sub(first) < WORDS_PER_LOAD);

        let (buffer, base) = (self.buffer(binding), self.value(base));
        let mut words = vec!["_".to_owned(); (siblings[siblings.len() - 1].0 - first + 1) as usize];
        for (other_offset, other) in siblings {
            words[(other_offset - first) as usize] = self.name(other);
        }
        self.line_in(block, format!("let [{}] = {buffer}.gather(s, {base}, {first});", words.join(", ")));
        self.names[&value].clone()
    }
}

fn literal(bits: u32, ty: Type) -> String {
    match (ty, f32::from_bits(bits)) {
        (Type::Float, value) if value.is_finite() => format!("{value:?}_f32"),
        (Type::Float, _) => format!("f32::from_bits({bits:#x})"),
        (Type::Word, _) => format!("{bits}_u32"),
        (Type::Bool, _) => (bits != 0).to_string(),
    }
}

fn suffix(ty: Type) -> &'static str {
    match ty {
        Type::Float => "floats",
        Type::Word => "words",
        Type::Bool => "bools",
    }
}

fn splat(ty: Type, scalar: &str) -> String {
    format!("v::{}(s, {scalar})", suffix(ty))
}

pub(super) fn select(ty: Type, mask: &str, yes: &str, no: &str) -> String {
    format!("v::select_{}(s, {mask}, {yes}, {no})", suffix(ty))
}
