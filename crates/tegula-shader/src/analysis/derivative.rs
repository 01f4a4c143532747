//! Screen-space derivatives, by differentiating the code that computes a value.
//!
//! This is forward-mode automatic differentiation with respect to the pixel's position. It is exact
//! where a GPU takes differences between neighbours, and it needs no quads. Steps (`floor`, comparisons,
//! anything that passes through integers) and derivatives themselves have slope zero.

use std::collections::HashMap;
use std::f32::consts::LN_2;

use crate::error::Fault;
use crate::ir::Primitive::{self, *};
use crate::ir::{Action, Input, Op, Program, Statement, StatementId, Type, Value};

/// Replaces every [`Op::Derivative`] by the arithmetic that computes it.
pub(crate) fn resolve_derivatives(program: &mut Program) {
    let mut resolved = Vec::new();
    for axis in 0..2 {
        let mut slopes = Slopes { program, axis, at: 0, known: HashMap::new(), neighbours: HashMap::new() };
        for value in (0..slopes.program.nodes.len()).map(Value) {
            if let Op::Derivative { of, axis: wanted, at } = slopes.program[value].op
                && wanted == axis
            {
                slopes.at = at;
                resolved.push((value, slopes.of(of)));
            }
        }
    }
    for (value, slope) in resolved {
        program[value].op = Op::Primitive(Copy, vec![slope]);
    }
}

struct Slopes<'a> {
    program: &'a mut Program,
    axis: usize,
    /// Where the source asks for the derivative.
    at: usize,
    known: HashMap<Value, Value>,
    /// For a filtered read, the same read one pixel further.
    neighbours: HashMap<StatementId, StatementId>,
}

impl Slopes<'_> {
    fn of(&mut self, value: Value) -> Value {
        if let Some(&slope) = self.known.get(&value) {
            return slope;
        }
        let (zero, home) = (self.program.float(0.0), self.program[value].home);
        let slope = match self.program[value].op.clone() {
            Op::Input(Input::Pixel(axis)) if axis == self.axis => self.program.float(1.0),
            Op::Primitive(FromBits, operands) if self.is_read(operands[0]) => {
                let message = "the derivative of a value that was read unfiltered from a texture, a writable buffer \
                               or a long array cannot be translated for the CPU device; give a level or gradients";
                self.program.float_node(Op::Untranslatable(Fault { at: self.at, message: message.into() }), Type::Float)
            }
            Op::Primitive(primitive, operands) => self.of_primitive(value, primitive, &operands).unwrap_or(zero),
            Op::Merge { branch, arms } => match arms.map(|arm| self.of(arm)) {
                arms if arms == [zero; 2] => zero,
                arms => self.program.pinned_node(Op::Merge { branch, arms }, Type::Float, home),
            },
            Op::Carried { repeat, first, next } => {
                let slope =
                    self.program.pinned_node(Op::Carried { repeat, first: zero, next: zero }, Type::Float, home);
                self.known.insert(value, slope);
                self.program[slope].op = Op::Carried { repeat, first: self.of(first), next: self.of(next) };
                slope
            }
            Op::Exit { repeat, at_breaks } => {
                let at_breaks = at_breaks.into_iter().map(|value| self.of(value)).collect();
                self.program.pinned_node(Op::Exit { repeat, at_breaks }, Type::Float, home)
            }
            Op::Result { action, index } => {
                let action = self.neighbour(action);
                let there = self.program.pinned_node(Op::Result { action, index }, Type::Float, home);
                self.program.apply(Sub, [there, value])
            }
            _ => zero,
        };
        self.known.insert(value, slope);
        slope
    }

    /// Whether a word holds a float whose neighbours on screen are unknown.
    fn is_read(&self, word: Value) -> bool {
        match &self.program[word].op {
            Op::Result { .. } | Op::Input(Input::OwnPixel { .. }) => true,
            Op::Primitive(Select, operands) => self.is_read(operands[1]),
            _ => false,
        }
    }

    fn neighbour(&mut self, sample: StatementId) -> StatementId {
        if let Some(&neighbour) = self.neighbours.get(&sample) {
            return neighbour;
        }
        let block = self.program.block_of(sample);
        let position = self.program[block].statements.iter().position(|&id| id == sample).map_or(0, |found| found + 1);
        let mut statement = self.program[sample].clone();
        let neighbour = self.program.insert(block, position, statement.clone());
        self.neighbours.insert(sample, neighbour);
        if let Statement::Action { action, arguments } = &mut statement {
            let end = if matches!(action, Action::SampleCube(_)) { 5 } else { 4 };
            for coordinate in &mut arguments[1..end] {
                let step = self.of(*coordinate);
                *coordinate = self.program.apply(Add, [*coordinate, step]);
            }
        }
        self.program[neighbour] = statement;
        neighbour
    }

    fn of_primitive(&mut self, value: Value, primitive: Primitive, operands: &[Value]) -> Option<Value> {
        let slope_of =
            |&operand: &Value| if self.program[operand].ty == Type::Float { self.of(operand) } else { operand };
        let slopes: Vec<Value> = operands.iter().map(slope_of).collect();
        let p = &mut *self.program;
        Some(match (primitive, operands, slopes.as_slice()) {
            (Copy | Shared, _, &[da]) => da,
            (Neg, _, &[da]) => p.apply(Neg, [da]),
            (Add | Sub, _, &[da, db]) => p.apply(primitive, [da, db]),
            (Select, _, &[condition, da, db]) => p.apply(Select, [condition, da, db]),
            (Mul, &[a, b], &[da, db]) => p.dot(&[a, b], &[db, da]),
            (MulAdd, &[a, b, _], &[da, db, dc]) => {
                let partial = p.apply(MulAdd, [a, db, dc]);
                p.apply(MulAdd, [b, da, partial])
            }
            (Div, &[_, b], &[da, db]) => {
                let (negated, reciprocal) = (p.apply(Neg, [value]), p.reciprocal(b));
                let numerator = p.apply(MulAdd, [negated, db, da]);
                p.apply(Mul, [numerator, reciprocal])
            }
            (Min | Max, &[a, b], &[da, db]) => {
                let takes_first = p.apply(Lt, if primitive == Min { [a, b] } else { [b, a] });
                p.apply(Select, [takes_first, da, db])
            }
            (Abs, &[a], &[da]) => {
                let operands = [p.with_float(Lt, a, 0.0), p.apply(Neg, [da]), da];
                p.apply(Select, operands)
            }
            (Atan2, &[y, x], &[dy, dx]) => {
                let minus_y = p.apply(Neg, [y]);
                let terms = [p.dot(&[x, minus_y], &[dy, dx]), p.dot(&[x, y], &[x, y])];
                p.apply(Div, terms)
            }
            (FromHalf | FromBits | FromS | FromU | Floor | Ceil | Round | Trunc, ..) => return None,
            (_, &[a], &[da]) => {
                let factor = outer_slope(p, primitive, a, value)?;
                p.apply(Mul, [da, factor])
            }
            _ => return None,
        })
    }
}

/// The derivative at `x` of a function of one argument, whose value there is `y`.
fn outer_slope(p: &mut Program, function: Primitive, x: Value, y: Value) -> Option<Value> {
    let (scale, factor) = match function {
        Sqrt => (0.5, p.reciprocal(y)),
        InverseSqrt => (-0.5, p.apply(Div, [y, x])),
        Exp2 => (LN_2, y),
        Log2 => (1.0 / LN_2, p.reciprocal(x)),
        Sin => (1.0, p.apply(Cos, [x])),
        Cos => (-1.0, p.apply(Sin, [x])),
        _ => return None,
    };
    Some(p.with_float(Mul, factor, scale))
}
