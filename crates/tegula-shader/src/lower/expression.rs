//! Expressions.

use naga::{DerivativeAxis, Expression, Handle, Literal, RelationalFunction, ScalarKind, TypeInner};

use super::types::{self, Layout, scalar_type};
use super::{Item, Lowered, Lowerer};
use crate::ir::Primitive::{self, Abs, Add, And, Eq, FromS, FromU, Not, Or, Select, ToS, ToU};
use crate::ir::{Op, Type, Value};

impl Lowerer<'_> {
    /// Evaluates an expression where the source does. Inside a loop, that replaces its earlier value.
    pub(super) fn emit(&mut self, expression: Handle<Expression>) -> Lowered<()> {
        let span = self.frame.expressions.get_span(expression);
        self.span = if span.is_defined() { span } else { self.span };
        if self.type_of(expression).scalar().is_some_and(|scalar| scalar.kind != ScalarKind::Bool && scalar.width != 4)
        {
            return self.unsupported("a 16-bit or 64-bit number");
        }
        self.frame.items[expression.index()] = Some(self.evaluate(expression)?);
        Ok(())
    }

    pub(super) fn item(&mut self, expression: Handle<Expression>) -> Lowered<Item> {
        match &self.frame.items[expression.index()] {
            Some(item) => Ok(item.clone()),
            None => self.evaluate(expression),
        }
    }

    pub(super) fn scalars(&mut self, expression: Handle<Expression>) -> Lowered<Vec<Value>> {
        match self.item(expression)? {
            Item::Scalars(scalars) => Ok(scalars),
            _ => self.unsupported("a pointer or resource in place of a value"),
        }
    }

    pub(super) fn scalar(&mut self, expression: Handle<Expression>) -> Lowered<Value> {
        Ok(self.scalars(expression)?[0])
    }

    pub(super) fn kind_of(&self, expression: Handle<Expression>) -> ScalarKind {
        self.type_of(expression).scalar_kind().unwrap_or(ScalarKind::Uint)
    }

    pub(super) fn zero(&mut self, ty: &TypeInner) -> Vec<Value> {
        types::scalars(&self.module.naga, ty, Layout::Dense)
            .into_iter()
            .map(|(_, ty)| self.program.constant(0, ty))
            .collect()
    }

    /// The derivative of `of` along a screen axis.
    pub(super) fn derivative(&mut self, of: Value, axis: usize) -> Value {
        let at = self.source_offset();
        self.program.float_node(Op::Derivative { of, axis, at }, Type::Float)
    }

    fn evaluate(&mut self, expression: Handle<Expression>) -> Lowered<Item> {
        let naga = &self.module.naga;
        let expressions = self.frame.expressions;
        Ok(Item::Scalars(match expressions[expression] {
            Expression::FunctionArgument(index) => return Ok(self.frame.arguments[index as usize].clone()),
            Expression::LocalVariable(local) => return Ok(Item::Pointer(self.frame.locals[local.index()].clone())),
            Expression::GlobalVariable(global) => return self.global(global),
            Expression::Access { base, index } => {
                let index = self.scalar(index)?;
                return self.access(base, index);
            }
            Expression::AccessIndex { base, index } => {
                let index = self.program.word(index);
                return self.access(base, index);
            }
            Expression::Literal(literal) => vec![self.literal(literal)?],
            Expression::Constant(constant) => self.global_expression(naga.constants[constant].init)?,
            Expression::Override(constant) => vec![self.function_constant(constant)?],
            Expression::ZeroValue(ty) => self.zero(&naga.types[ty].inner),
            Expression::Compose { ref components, .. } => {
                components.iter().map(|&component| self.scalars(component)).collect::<Lowered<Vec<_>>>()?.concat()
            }
            Expression::Splat { size, value } => vec![self.scalar(value)?; size as usize],
            Expression::Swizzle { size, vector, pattern } => {
                let vector = self.scalars(vector)?;
                pattern[..size as usize].iter().map(|&component| vector[component as usize]).collect()
            }
            Expression::Load { pointer } => self.load_through(pointer)?,
            Expression::ArrayLength(array) => vec![self.array_length(array)?],
            Expression::Unary { op, expr } => self.unary(op, expr)?,
            Expression::Binary { op, left, right } => self.binary(op, left, right)?,
            Expression::Select { condition, accept, reject } => {
                let operands = [self.scalars(condition)?, self.scalars(accept)?, self.scalars(reject)?];
                self.each(operands, |program, operands| program.apply(Select, operands))
            }
            Expression::Relational { fun, argument } => vec![self.relation(fun, argument)?],
            Expression::Math { fun, arg, arg1, arg2, arg3 } => {
                self.math(fun, &[Some(arg), arg1, arg2, arg3].into_iter().flatten().collect::<Vec<_>>())?
            }
            Expression::As { expr, target } => {
                let from = self.kind_of(expr);
                self.scalars(expr)?.into_iter().map(|scalar| self.convert(scalar, from, target.kind)).collect()
            }
            Expression::Bitcast { expr, .. } => {
                let ty = scalar_type(self.kind_of(expression));
                let operands = [self.scalars(expr)?];
                self.each(operands, |program, [scalar]| {
                    let word = program.encode(scalar);
                    program.decode(word, ty)
                })
            }
            Expression::Derivative { axis, expr, .. } => {
                self.scalars(expr)?.into_iter().map(|scalar| self.screen_derivative(scalar, axis)).collect()
            }
            ref read @ (Expression::ImageSample { .. }
            | Expression::ImageLoad { .. }
            | Expression::ImageQuery { .. }) => {
                let mut scalars = self.texture_expression(read)?;
                scalars.truncate(types::scalar_count(naga, self.type_of(expression)) as usize);
                scalars
            }
            _ => return self.unsupported("this expression"),
        }))
    }

    fn literal(&mut self, literal: Literal) -> Lowered<Value> {
        Ok(match literal {
            Literal::F32(value) => self.program.float(value),
            Literal::U32(value) => self.program.word(value),
            Literal::I32(value) => self.program.word(value.cast_unsigned()),
            Literal::Bool(value) => self.program.boolean(value),
            _ => return self.unsupported("a 16-bit or 64-bit number"),
        })
    }

    fn relation(&mut self, function: RelationalFunction, argument: Handle<Expression>) -> Lowered<Value> {
        let primitive: Primitive = match function {
            RelationalFunction::All => And,
            RelationalFunction::Any => Or,
            _ => return self.unsupported("this function"),
        };
        let scalars = self.scalars(argument)?;
        Ok(scalars[1..].iter().fold(scalars[0], |all, &scalar| self.program.apply(primitive, [all, scalar])))
    }

    fn convert(&mut self, value: Value, from: ScalarKind, to: ScalarKind) -> Value {
        let program = &mut self.program;
        match (from, to) {
            (ScalarKind::Float, ScalarKind::Sint) => program.apply(ToS, [value]),
            (ScalarKind::Float, ScalarKind::Uint) => program.apply(ToU, [value]),
            (ScalarKind::Sint, ScalarKind::Float) => program.apply(FromS, [value]),
            (ScalarKind::Uint, ScalarKind::Float) => program.apply(FromU, [value]),
            (ScalarKind::Float, ScalarKind::Bool) => {
                let is_zero = program.with_float(Eq, value, 0.0);
                program.apply(Not, [is_zero])
            }
            (ScalarKind::Bool, ScalarKind::Float) => {
                let (one, zero) = (program.float(1.0), program.float(0.0));
                program.apply(Select, [value, one, zero])
            }
            (ScalarKind::Sint | ScalarKind::Uint, ScalarKind::Bool) => program.decode(value, Type::Bool),
            (ScalarKind::Bool, ScalarKind::Sint | ScalarKind::Uint) => program.encode(value),
            _ => value,
        }
    }

    fn screen_derivative(&mut self, of: Value, axis: DerivativeAxis) -> Value {
        match axis {
            DerivativeAxis::X => self.derivative(of, 0),
            DerivativeAxis::Y => self.derivative(of, 1),
            DerivativeAxis::Width => {
                let slopes = [0, 1].map(|axis| self.derivative(of, axis));
                let magnitudes = slopes.map(|slope| self.program.apply(Abs, [slope]));
                self.program.apply(Add, magnitudes)
            }
        }
    }
}
