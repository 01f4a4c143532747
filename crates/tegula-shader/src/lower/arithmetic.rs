//! WGSL's operators.

use naga::{BinaryOperator as Operator, Expression, Handle, ScalarKind, TypeInner, UnaryOperator};

use super::{Lowered, Lowerer};
use crate::ir::Primitive::{self, *};
use crate::ir::{Program, Value};

impl Lowerer<'_> {
    /// Applies `operation` to each component. A scalar operand stands for all components.
    pub(super) fn each<const N: usize>(
        &mut self,
        operands: [Vec<Value>; N],
        mut operation: impl FnMut(&mut Program, [Value; N]) -> Value,
    ) -> Vec<Value> {
        let length = operands.iter().map(Vec::len).max().unwrap_or(0);
        let at = |index: usize| operands.each_ref().map(|operand| operand[index.min(operand.len() - 1)]);
        (0..length).map(|index| operation(&mut self.program, at(index))).collect()
    }

    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: Handle<Expression>) -> Lowered<Vec<Value>> {
        let kind = self.kind_of(operand);
        let operands = [self.scalars(operand)?];
        Ok(self.each(operands, |program, [a]| match operator {
            UnaryOperator::Negate if kind == ScalarKind::Float => program.apply(Neg, [a]),
            UnaryOperator::Negate => negate(program, a),
            UnaryOperator::LogicalNot => program.apply(Not, [a]),
            UnaryOperator::BitwiseNot => program.with_word(IXor, a, u32::MAX),
        }))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Handle<Expression>,
        right: Handle<Expression>,
    ) -> Lowered<Vec<Value>> {
        let kind = self.kind_of(left);
        let (a, b) = (self.scalars(left)?, self.scalars(right)?);
        Ok(match (operator, self.type_of(left), self.type_of(right)) {
            (
                Operator::Multiply,
                &TypeInner::Matrix { columns, rows, .. },
                TypeInner::Matrix { .. } | TypeInner::Vector { .. },
            ) => {
                let by_rows = transpose(&a, rows as usize);
                let pairs = b
                    .chunks(columns as usize)
                    .flat_map(|column| by_rows.chunks(columns as usize).map(move |row| (row, column)));
                pairs.map(|(row, column)| self.program.dot(row, column)).collect()
            }
            (Operator::Multiply, TypeInner::Vector { .. }, TypeInner::Matrix { .. }) => {
                b.chunks(a.len()).map(|column| self.program.dot(&a, column)).collect()
            }
            // One division serves the whole vector.
            (Operator::Divide, ..)
                if kind == ScalarKind::Float && a.len() > 1 && b.iter().all(|&divisor| divisor == b[0]) =>
            {
                let reciprocal = self.program.reciprocal(b[0]);
                a.into_iter().map(|scalar| self.program.apply(Mul, [scalar, reciprocal])).collect()
            }
            _ => self.each([a, b], |program, operands| scalar_binary(program, operator, kind, operands)),
        })
    }
}

/// The scalars of a matrix with `rows` rows, row by row.
pub(super) fn transpose(matrix: &[Value], rows: usize) -> Vec<Value> {
    (0..rows).flat_map(|row| matrix.iter().copied().skip(row).step_by(rows)).collect()
}

pub(super) fn negate(program: &mut Program, value: Value) -> Value {
    let zero = program.word(0);
    program.apply(ISub, [zero, value])
}

/// Picks the primitive for floats, signed or unsigned integers.
pub(super) fn by_kind(kind: ScalarKind, [float, signed, unsigned]: [Primitive; 3]) -> Primitive {
    match kind {
        ScalarKind::Float => float,
        ScalarKind::Sint => signed,
        _ => unsigned,
    }
}

fn scalar_binary(program: &mut Program, operator: Operator, kind: ScalarKind, [a, b]: [Value; 2]) -> Value {
    let (is_float, is_bool) = (kind == ScalarKind::Float, kind == ScalarKind::Bool);
    let mut opposite = |operator, operands| {
        let holds = scalar_binary(program, operator, kind, operands);
        program.apply(Not, [holds])
    };
    let primitive = match operator {
        Operator::NotEqual if is_bool => Xor,
        Operator::Equal if is_bool => return opposite(Operator::NotEqual, [a, b]),
        Operator::NotEqual => return opposite(Operator::Equal, [a, b]),
        Operator::LessEqual if is_float => Le,
        Operator::LessEqual => return opposite(Operator::Less, [b, a]),
        Operator::Greater => return scalar_binary(program, Operator::Less, kind, [b, a]),
        Operator::GreaterEqual => return scalar_binary(program, Operator::LessEqual, kind, [b, a]),
        Operator::Modulo => return remainder(program, kind, [a, b]),
        Operator::Equal => by_kind(kind, [Eq, IEq, IEq]),
        Operator::Less => by_kind(kind, [Lt, SLt, ULt]),
        Operator::Add => by_kind(kind, [Add, IAdd, IAdd]),
        Operator::Subtract => by_kind(kind, [Sub, ISub, ISub]),
        Operator::Multiply => by_kind(kind, [Mul, IMul, IMul]),
        Operator::Divide => by_kind(kind, [Div, SDiv, UDiv]),
        Operator::And | Operator::LogicalAnd if is_bool => And,
        Operator::InclusiveOr | Operator::LogicalOr if is_bool => Or,
        Operator::And | Operator::LogicalAnd => IAnd,
        Operator::InclusiveOr | Operator::LogicalOr => IOr,
        Operator::ExclusiveOr => IXor,
        Operator::ShiftLeft => Shl,
        Operator::ShiftRight => by_kind(kind, [UShr, SShr, UShr]),
    };
    program.apply(primitive, [a, b])
}

fn remainder(program: &mut Program, kind: ScalarKind, [a, b]: [Value; 2]) -> Value {
    let quotient = program.apply(by_kind(kind, [Div, SDiv, UDiv]), [a, b]);
    if kind == ScalarKind::Float {
        let whole = program.apply(Trunc, [quotient]);
        let multiple = program.apply(Mul, [whole, b]);
        return program.apply(Sub, [a, multiple]);
    }
    // WGSL defines x % 0 as 0.
    let multiple = program.apply(IMul, [quotient, b]);
    let remainder = program.apply(ISub, [a, multiple]);
    let by_zero = program.with_word(IEq, b, 0);
    program.apply(Select, [by_zero, b, remainder])
}
