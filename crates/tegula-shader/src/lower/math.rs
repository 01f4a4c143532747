//! WGSL's numeric built-in functions, from the few that the runtime has.

use std::f32::consts::{LN_2, LOG2_E, PI};

use naga::{Expression, Handle, MathFunction as Function, ScalarKind, TypeInner};

use super::arithmetic::{by_kind, negate, transpose};
use super::{Lowered, Lowerer, bits};
use crate::ir::Primitive::*;
use crate::ir::{Program, Value};

impl Lowerer<'_> {
    pub(super) fn math(&mut self, function: Function, arguments: &[Handle<Expression>]) -> Lowered<Vec<Value>> {
        let kind = self.kind_of(arguments[0]);
        let operands = arguments.iter().map(|&argument| self.scalars(argument)).collect::<Lowered<Vec<_>>>()?;
        let rows = if let TypeInner::Matrix { rows, .. } = *self.type_of(arguments[0]) { rows as usize } else { 0 };
        let program = &mut self.program;
        let whole = match function {
            Function::Transpose => Some(transpose(&operands[0], rows)),
            Function::Determinant => Some(vec![determinant(program, &operands[0], rows)]),
            _ => {
                geometric(program, function, kind, &operands).or_else(|| bits::packing(program, function, &operands[0]))
            }
        };
        let by_component = || {
            let component = |index: usize| {
                let at: Vec<_> = operands.iter().map(|operand| operand[index.min(operand.len() - 1)]).collect();
                ordering(program, function, kind, &at)
                    .or_else(|| real(program, function, &at))
                    .or_else(|| bits::counting(program, function, kind, &at))
            };
            (0..operands[0].len()).map(component).collect()
        };
        whole.or_else(by_component).map_or_else(|| self.unsupported(format!("the function {function:?}")), Ok)
    }
}

/// Functions that serve floats and integers.
fn ordering(p: &mut Program, function: Function, kind: ScalarKind, operands: &[Value]) -> Option<Value> {
    let (min, max) = (by_kind(kind, [Min, SMin, UMin]), by_kind(kind, [Max, SMax, UMax]));
    Some(match (function, kind, operands) {
        (Function::Min, _, &[a, b]) => p.apply(min, [a, b]),
        (Function::Max, _, &[a, b]) => p.apply(max, [a, b]),
        (Function::Clamp, _, &[x, low, high]) => {
            let raised = p.apply(max, [x, low]);
            p.apply(min, [raised, high])
        }
        (Function::Abs, ScalarKind::Float, &[x]) => p.apply(Abs, [x]),
        (Function::Abs, ScalarKind::Uint, &[x]) => x,
        (Function::Abs, _, &[x]) => {
            let negated = negate(p, x);
            p.apply(SMax, [x, negated])
        }
        (Function::Sign, ScalarKind::Sint, &[x]) => {
            let lowered = p.with_word(SMin, x, 1);
            p.with_word(SMax, lowered, u32::MAX)
        }
        _ => return None,
    })
}

fn real(p: &mut Program, function: Function, operands: &[Value]) -> Option<Value> {
    let [zero, one] = [0.0, 1.0].map(|literal| p.float(literal));
    Some(match (function, operands) {
        (Function::Floor, &[x]) => p.apply(Floor, [x]),
        (Function::Ceil, &[x]) => p.apply(Ceil, [x]),
        (Function::Round, &[x]) => p.apply(Round, [x]),
        (Function::Trunc, &[x]) => p.apply(Trunc, [x]),
        (Function::Sqrt, &[x]) => p.apply(Sqrt, [x]),
        (Function::InverseSqrt, &[x]) => p.apply(InverseSqrt, [x]),
        (Function::Fma, &[a, b, c]) => p.apply(MulAdd, [a, b, c]),
        (Function::Radians, &[x]) => p.with_float(Mul, x, PI / 180.0),
        (Function::Degrees, &[x]) => p.with_float(Mul, x, 180.0 / PI),
        (Function::Saturate, &[x]) => clamp(p, x, 0.0, 1.0),
        (Function::Fract, &[x]) => {
            let whole = p.apply(Floor, [x]);
            // Subtracting would fuse with a product in `x`, whose exact value can lie below `whole`.
            let rounded = p.apply(Copy, [x]);
            p.apply(Sub, [rounded, whole])
        }
        (Function::Sign, &[x]) => {
            let (negative, positive, minus_one) = (p.apply(Lt, [x, zero]), p.apply(Lt, [zero, x]), p.float(-1.0));
            let not_positive = p.apply(Select, [negative, minus_one, zero]);
            p.apply(Select, [positive, one, not_positive])
        }
        (Function::Step, &[edge, x]) => {
            let reached = p.apply(Le, [edge, x]);
            p.apply(Select, [reached, one, zero])
        }
        (Function::Mix, &[a, b, t]) => {
            // a - a * t + b * t is exact at both ends.
            let negated = p.apply(Neg, [a]);
            let kept = p.apply(MulAdd, [negated, t, a]);
            p.apply(MulAdd, [b, t, kept])
        }
        (Function::SmoothStep, &[low, high, x]) => {
            let (along, width) = (p.apply(Sub, [x, low]), p.apply(Sub, [high, low]));
            let t = p.apply(Div, [along, width]);
            let t = clamp(p, t, 0.0, 1.0);
            let (minus_two, three) = (p.float(-2.0), p.float(3.0));
            let factors = [p.apply(Mul, [t, t]), p.apply(MulAdd, [minus_two, t, three])];
            p.apply(Mul, factors)
        }
        (Function::Ldexp, &[x, exponent]) => {
            let exponent = p.apply(FromS, [exponent]);
            let scale = p.apply(Exp2, [exponent]);
            p.apply(Mul, [x, scale])
        }
        (Function::QuantizeToF16, &[x]) => {
            let half = p.apply(ToHalf, [x]);
            p.apply(FromHalf, [half])
        }
        _ => return exponential(p, function, operands).or_else(|| trigonometric(p, function, operands)),
    })
}

fn exponential(p: &mut Program, function: Function, operands: &[Value]) -> Option<Value> {
    Some(match (function, operands) {
        (Function::Exp2, &[x]) => p.apply(Exp2, [x]),
        (Function::Log2, &[x]) => p.apply(Log2, [x]),
        (Function::Exp, &[x]) => exp(p, x, 1.0),
        (Function::Log, &[x]) => log(p, x),
        (Function::Pow, &[x, y]) => match p.known(y).map(f32::from_bits) {
            Some(exponent @ 1.0..=8.0) if exponent.fract() == 0.0 => {
                (1..exponent as u32).fold(x, |power, _| p.apply(Mul, [power, x]))
            }
            _ => {
                let logarithm = p.apply(Log2, [x]);
                let scaled = p.apply(Mul, [logarithm, y]);
                p.apply(Exp2, [scaled])
            }
        },
        (Function::Sinh | Function::Cosh, &[x]) => {
            let powers = [exp(p, x, 1.0), exp(p, x, -1.0)];
            let twice = p.apply(if function == Function::Sinh { Sub } else { Add }, powers);
            p.with_float(Mul, twice, 0.5)
        }
        (Function::Tanh, &[x]) => {
            // Beyond 10 the result rounds to 1, and the power would overflow.
            let x = clamp(p, x, -10.0, 10.0);
            let power = exp(p, x, 2.0);
            let terms = [p.with_float(Sub, power, 1.0), p.with_float(Add, power, 1.0)];
            p.apply(Div, terms)
        }
        (Function::Asinh | Function::Acosh, &[x]) => {
            let (magnitude, offset) =
                (p.apply(Abs, [x]), p.float(if function == Function::Asinh { 1.0 } else { -1.0 }));
            let square = p.apply(MulAdd, [x, x, offset]);
            let root = p.apply(Sqrt, [square]);
            let sum = p.apply(Add, [magnitude, root]);
            let (result, negative) = (log(p, sum), p.with_float(Lt, x, 0.0));
            let negated = p.apply(Neg, [result]);
            p.apply(Select, [negative, negated, result])
        }
        (Function::Atanh, &[x]) => {
            let one = p.float(1.0);
            let terms = [p.apply(Add, [one, x]), p.apply(Sub, [one, x])];
            let ratio = p.apply(Div, terms);
            let twice = log(p, ratio);
            p.with_float(Mul, twice, 0.5)
        }
        _ => return None,
    })
}

fn trigonometric(p: &mut Program, function: Function, operands: &[Value]) -> Option<Value> {
    Some(match (function, operands) {
        (Function::Sin, &[x]) => p.apply(Sin, [x]),
        (Function::Cos, &[x]) => p.apply(Cos, [x]),
        (Function::Atan2, &[y, x]) => p.apply(Atan2, [y, x]),
        (Function::Atan, &[y]) => p.with_float(Atan2, y, 1.0),
        (Function::Tan, &[x]) => {
            let sides = [p.apply(Sin, [x]), p.apply(Cos, [x])];
            p.apply(Div, sides)
        }
        (Function::Asin | Function::Acos, &[x]) => {
            let one = p.float(1.0);
            let factors = [p.apply(Sub, [one, x]), p.apply(Add, [one, x])];
            let square = p.apply(Mul, factors);
            let square = p.with_float(Max, square, 0.0);
            let other = p.apply(Sqrt, [square]);
            p.apply(Atan2, if function == Function::Asin { [x, other] } else { [other, x] })
        }
        _ => return None,
    })
}

/// Functions of whole vectors, and those that return two parts.
fn geometric(p: &mut Program, function: Function, kind: ScalarKind, operands: &[Vec<Value>]) -> Option<Vec<Value>> {
    Some(match (function, operands) {
        (Function::Dot, [a, b]) if kind == ScalarKind::Float => vec![p.dot(a, b)],
        (Function::Dot, [a, b]) => {
            let products: Vec<_> = a.iter().zip(b).map(|(&a, &b)| p.apply(IMul, [a, b])).collect();
            vec![products.into_iter().reduce(|sum, product| p.apply(IAdd, [sum, product]))?]
        }
        (Function::Length, [a]) => vec![length(p, a)],
        (Function::Distance, [a, b]) => {
            let difference: Vec<_> = a.iter().zip(b).map(|(&a, &b)| p.apply(Sub, [a, b])).collect();
            vec![length(p, &difference)]
        }
        (Function::Normalize, [a]) => {
            let square = p.dot(a, a);
            let scale = p.apply(InverseSqrt, [square]);
            a.iter().map(|&component| p.apply(Mul, [component, scale])).collect()
        }
        (Function::Cross, [a, b]) => {
            [(1, 2), (2, 0), (0, 1)].map(|(i, j)| determinant(p, &[a[i], a[j], b[i], b[j]], 2)).into()
        }
        (Function::FaceForward, [normal, incident, reference]) => {
            let cosine = p.dot(incident, reference);
            let faces = p.with_float(Lt, cosine, 0.0);
            let flip = |&component| {
                let negated = p.apply(Neg, [component]);
                p.apply(Select, [faces, component, negated])
            };
            normal.iter().map(flip).collect()
        }
        (Function::Reflect, [incident, normal]) => {
            let cosine = p.dot(normal, incident);
            let along = p.with_float(Mul, cosine, -2.0);
            incident.iter().zip(normal).map(|(&incident, &normal)| p.apply(MulAdd, [along, normal, incident])).collect()
        }
        (Function::Refract, [incident, normal, ratio]) => refract(p, incident, normal, ratio[0]),
        (Function::Modf, [a]) => {
            let wholes: Vec<_> = a.iter().map(|&x| p.apply(Trunc, [x])).collect();
            let fractions: Vec<_> = a.iter().zip(&wholes).map(|(&x, &whole)| p.apply(Sub, [x, whole])).collect();
            [fractions, wholes].concat()
        }
        (Function::Frexp, [a]) => {
            let (fractions, exponents): (Vec<_>, Vec<_>) = a.iter().map(|&x| bits::split_exponent(p, x)).unzip();
            [fractions, exponents].concat()
        }
        _ => return None,
    })
}

pub(super) fn clamp(p: &mut Program, x: Value, low: f32, high: f32) -> Value {
    let raised = p.with_float(Max, x, low);
    p.with_float(Min, raised, high)
}

/// e to the power of `x * factor`.
fn exp(p: &mut Program, x: Value, factor: f32) -> Value {
    let scaled = p.with_float(Mul, x, factor * LOG2_E);
    p.apply(Exp2, [scaled])
}

fn log(p: &mut Program, x: Value) -> Value {
    let binary = p.apply(Log2, [x]);
    p.with_float(Mul, binary, LN_2)
}

fn length(p: &mut Program, vector: &[Value]) -> Value {
    if let &[only] = vector {
        return p.apply(Abs, [only]);
    }
    let square = p.dot(vector, vector);
    p.apply(Sqrt, [square])
}

fn refract(p: &mut Program, incident: &[Value], normal: &[Value], ratio: Value) -> Vec<Value> {
    let (zero, one, cosine) = (p.float(0.0), p.float(1.0), p.dot(normal, incident));
    let minus_one = p.float(-1.0);
    let factors = [p.apply(Mul, [ratio, ratio]), p.apply(MulAdd, [cosine, cosine, minus_one])];
    let refracted_square = p.apply(MulAdd, [factors[0], factors[1], one]);
    let (reflects, root) = (p.apply(Lt, [refracted_square, zero]), p.apply(Sqrt, [refracted_square]));
    let along = p.apply(MulAdd, [ratio, cosine, root]);
    let component = |(&incident, &normal)| {
        let direction = determinant(p, &[ratio, normal, along, incident], 2);
        p.apply(Select, [reflects, zero, direction])
    };
    incident.iter().zip(normal).map(component).collect()
}

/// Laplace expansion along the first column of a square matrix.
fn determinant(p: &mut Program, matrix: &[Value], size: usize) -> Value {
    if size == 1 {
        return matrix[0];
    }
    let zero = p.float(0.0);
    (0..size).fold(zero, |sum, row| {
        let minor: Vec<_> =
            (size..matrix.len()).filter(|index| index % size != row).map(|index| matrix[index]).collect();
        let minor = determinant(p, &minor, size - 1);
        let term = p.apply(Mul, [matrix[row], minor]);
        p.apply(if row % 2 == 0 { Add } else { Sub }, [sum, term])
    })
}
