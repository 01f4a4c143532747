//! Function constants, and those that derive from them.

use naga::{Expression, Handle};

use super::types::scalar_type;
use super::{Lowered, Lowerer};
use crate::front::Module;
use crate::ir::{Input, Primitive, Program, Type, Value};

/// Where the values of function constants come from.
#[derive(Clone, Copy)]
pub(super) enum Constants<'a> {
    /// These are literals. The others are inputs.
    Fixed(&'a [Option<u32>]),
    /// These are literals, and so is whatever derives from literals alone.
    Deriving(&'a [Option<u32>]),
    /// Each is an input if the pipeline gives it, else its default.
    Resolving,
}

/// The constants that a variant fixes: those that it lists and those that derive from them.
pub(crate) fn fixed_constants(module: &Module, listed: &[Option<u32>]) -> Lowered<Vec<Option<u32>>> {
    let (program, values) = all_constants(module, Constants::Deriving(listed))?;
    Ok(values.into_iter().map(|value| program.known(value)).collect())
}

/// A program that gives every constant its value from those that a pipeline gives.
pub(crate) fn resolve_constants(module: &Module) -> Lowered<(Program, Vec<Value>)> {
    all_constants(module, Constants::Resolving)
}

fn all_constants(module: &Module, constants: Constants<'_>) -> Lowered<(Program, Vec<Value>)> {
    let mut lowerer = Lowerer::new(module, constants);
    let values = module.naga.overrides.iter().map(|(handle, _)| lowerer.function_constant(handle));
    let values = values.collect::<Lowered<_>>()?;
    Ok((lowerer.program, values))
}

impl Lowerer<'_> {
    pub(super) fn function_constant(&mut self, handle: Handle<naga::Override>) -> Lowered<Value> {
        let naga = &self.module.naga;
        let index = handle.index();
        let ty = scalar_type(self.module.interface.constants[index].kind);
        let input = self.program.input(Input::Constant(index), ty);
        Ok(match (self.constants, naga.overrides[handle].init) {
            (Constants::Fixed(fixed) | Constants::Deriving(fixed), _) if let Some(bits) = fixed[index] => {
                self.program.constant(bits, ty)
            }
            // A plain default is no derivation: a pipeline may well give another value.
            (Constants::Deriving(_), Some(init)) if mentions_override(naga, init) => self.global_expression(init)?[0],
            (Constants::Resolving, Some(init)) => {
                let given = self.program.input(Input::ConstantGiven(index), Type::Bool);
                let default = self.global_expression(init)?[0];
                self.program.apply(Primitive::Select, [given, input, default])
            }
            _ => input,
        })
    }
}

/// naga has folded every default that does not.
fn mentions_override(module: &naga::Module, default: Handle<Expression>) -> bool {
    !matches!(
        module.global_expressions[default],
        Expression::Literal(_) | Expression::Constant(_) | Expression::ZeroValue(_)
    )
}
