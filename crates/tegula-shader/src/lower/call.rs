//! Function calls, which are all inlined.

use naga::valid::FunctionInfo;
use naga::{Arena, Expression, Handle, TypeInner};

use super::memory::Place;
use super::{Item, Lowered, Lowerer};
use crate::ir::Value;

/// One run of a function, or of the module's constant expressions.
pub(super) struct Frame<'a> {
    pub(super) expressions: &'a Arena<Expression>,
    /// `None` for the module's constant expressions.
    info: Option<&'a FunctionInfo>,
    pub(super) items: Vec<Option<Item>>,
    pub(super) arguments: Vec<Item>,
    pub(super) locals: Vec<Place>,
    /// The first variable of the result.
    pub(super) result: usize,
    pub(super) exits: Exits,
}

/// The boolean variables that `return`, `break` and `continue` set in place of jumping.
#[derive(Clone, Copy, Default)]
pub(super) struct Exits {
    pub(super) returned: Option<usize>,
    pub(super) left_loop: Option<usize>,
    pub(super) continued: Option<usize>,
    /// Set while a `switch` is nearer than any loop.
    pub(super) left_switch: Option<usize>,
}

impl Exits {
    pub(super) fn all(self) -> impl Iterator<Item = usize> {
        [self.returned, self.left_loop, self.continued, self.left_switch].into_iter().flatten()
    }
}

impl<'a> Frame<'a> {
    pub(super) fn global(module: &'a naga::Module) -> Self {
        Self::new(&module.global_expressions, None)
    }

    fn new(expressions: &'a Arena<Expression>, info: Option<&'a FunctionInfo>) -> Self {
        let items = vec![None; expressions.len()];
        Self { expressions, info, items, arguments: Vec::new(), locals: Vec::new(), result: 0, exits: Exits::default() }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn type_of(&self, expression: Handle<Expression>) -> &'a TypeInner {
        let resolution = self.frame.info.map_or_else(|| &self.module.info[expression], |info| &info[expression].ty);
        resolution.inner_with(&self.module.naga.types)
    }

    pub(super) fn call(
        &mut self,
        function: Handle<naga::Function>,
        arguments: &[Handle<Expression>],
    ) -> Lowered<Vec<Value>> {
        let arguments = arguments.iter().map(|&argument| self.item(argument)).collect::<Lowered<Vec<_>>>()?;
        let module = self.module;
        match module.marker(function) {
            Some(name) => self.marker(name, &arguments),
            None => self.inline(&module.naga.functions[function], &module.info[function], arguments),
        }
    }

    /// Runs a function and returns its result.
    pub(super) fn inline(
        &mut self,
        function: &'a naga::Function,
        info: &'a FunctionInfo,
        arguments: Vec<Item>,
    ) -> Lowered<Vec<Value>> {
        let types = &self.module.naga.types;
        let frame = Frame { arguments, ..Frame::new(&function.expressions, Some(info)) };
        let caller = std::mem::replace(&mut self.frame, frame);

        let result = function.result.as_ref().map(|result| self.zero(&types[result.ty].inner)).unwrap_or_default();
        let result_length = result.len();
        self.frame.result = self.declare(result);
        self.frame.exits.returned = Some(self.declare_flag());
        for (_, local) in function.local_variables.iter() {
            let value = local.init.map(|init| self.scalars(init)).transpose()?;
            let place = self.allocate(&types[local.ty].inner, value)?;
            self.frame.locals.push(place);
        }
        self.run_block(&function.body)?;

        let callee = std::mem::replace(&mut self.frame, caller);
        Ok(self.variables.drain(callee.result..).take(result_length).collect())
    }

    /// The value of one of the module's constant expressions.
    pub(super) fn global_expression(&mut self, expression: Handle<Expression>) -> Lowered<Vec<Value>> {
        let caller = std::mem::replace(&mut self.frame, Frame::global(&self.module.naga));
        let scalars = self.scalars(expression);
        self.frame = caller;
        scalars
    }
}
