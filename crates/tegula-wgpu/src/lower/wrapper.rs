//! Builds an entry point that calls the author's, with inputs of the device's choosing.

use naga::{
    Binding, BuiltIn, Expression, Function, FunctionArgument, Handle, Module, Scalar, ShaderStage, Span, Statement,
    Type, TypeInner,
};

/// An unfinished entry point. The author's has become an ordinary function.
pub(super) struct Wrapper<'a> {
    pub(super) module: &'a mut Module,
    pub(super) function: Function,
    place: usize,
    original: Handle<Function>,
    /// The arguments of the original, with their bindings.
    parameters: Vec<FunctionArgument>,
    inputs: Vec<(Binding, Handle<Expression>)>,
}

impl<'a> Wrapper<'a> {
    /// Takes over the entry point at this place. The result is the original's until it is changed.
    pub(super) fn new(module: &'a mut Module, place: usize) -> Self {
        let mut original = std::mem::take(&mut module.entry_points[place].function);
        let function = Function { name: original.name.take(), result: original.result.clone(), ..Default::default() };
        let parameters = original.arguments.clone();
        original.arguments.iter_mut().for_each(|argument| argument.binding = None);
        original.result.iter_mut().for_each(|result| result.binding = None);
        let original = module.functions.append(original, Span::UNDEFINED);
        Self { module, function, place, original, parameters, inputs: Vec::new() }
    }

    pub(super) fn ty(&mut self, inner: TypeInner) -> Handle<Type> {
        self.module.types.insert(Type { name: None, inner }, Span::UNDEFINED)
    }

    /// The value of an input, which becomes an argument when it is first asked for.
    pub(super) fn input(&mut self, binding: &Binding, ty: Handle<Type>) -> Handle<Expression> {
        if let Some(&(_, known)) = self.inputs.iter().find(|(other, _)| other == binding) {
            return known;
        }
        let index = self.function.arguments.len() as u32;
        let name = Some(format!("input{index}"));
        self.function.arguments.push(FunctionArgument { name, ty, binding: Some(binding.clone()) });
        let value = self.value(Expression::FunctionArgument(index));
        self.inputs.push((binding.clone(), value));
        value
    }

    /// A built-in input of type `u32`.
    pub(super) fn index(&mut self, built_in: BuiltIn) -> Handle<Expression> {
        let ty = self.ty(TypeInner::Scalar(Scalar::U32));
        self.input(&Binding::BuiltIn(built_in), ty)
    }

    /// Evaluates an expression at the end of the body so far.
    pub(super) fn value(&mut self, expression: Expression) -> Handle<Expression> {
        let is_emitted = !expression.needs_pre_emit();
        let handle = self.function.expressions.append(expression, Span::UNDEFINED);
        if is_emitted {
            self.push(Statement::Emit(naga::Range::new_from_bounds(handle, handle)));
        }
        handle
    }

    pub(super) fn push(&mut self, statement: Statement) {
        self.function.body.push(statement, Span::UNDEFINED);
    }

    /// Calls a function of the device's own WGSL.
    pub(super) fn run(&mut self, name: &str, arguments: &[Handle<Expression>]) -> Option<Handle<Expression>> {
        let found = self.module.functions.iter().find(|(_, function)| function.name.as_deref() == Some(name));
        let (function, _) = found.expect("every source has the device's functions");
        self.call(function, arguments.to_vec())
    }

    /// The result of a function of the device's own WGSL.
    pub(super) fn ask(&mut self, name: &str, arguments: &[Handle<Expression>]) -> Handle<Expression> {
        self.run(name, arguments).expect("the function has a result")
    }

    /// Calls the original, with what `supply` gives for each of its inputs.
    pub(super) fn call_original(
        &mut self,
        supply: impl Fn(&mut Self, &Binding, Handle<Type>) -> Handle<Expression>,
    ) -> Option<Handle<Expression>> {
        let mut arguments = Vec::new();
        for FunctionArgument { ty, binding, .. } in self.parameters.clone() {
            if let TypeInner::Struct { members, .. } = self.module.types[ty].inner.clone() {
                let bound = members.iter().filter_map(|member| Some((member.binding.as_ref()?, member.ty)));
                let components = bound.map(|(binding, ty)| supply(self, binding, ty)).collect();
                arguments.push(self.value(Expression::Compose { ty, components }));
            } else {
                arguments.extend(binding.map(|binding| supply(self, &binding, ty)));
            }
        }
        self.call(self.original, arguments)
    }

    fn call(&mut self, function: Handle<Function>, arguments: Vec<Handle<Expression>>) -> Option<Handle<Expression>> {
        let returns = self.module.functions[function].result.is_some();
        let result =
            returns.then(|| self.function.expressions.append(Expression::CallResult(function), Span::UNDEFINED));
        self.push(Statement::Call { function, arguments, result });
        result
    }

    /// Returns `value`, and takes the original's place.
    pub(super) fn finish(mut self, value: Option<Handle<Expression>>) {
        self.push(Statement::Return { value });
        self.module.entry_points[self.place].function = self.function;
    }

    /// Like [`Self::finish`], with these outputs instead of the original's.
    pub(super) fn finish_with(mut self, outputs: Vec<Output>) {
        /// No output is larger than a `vec4f`, so members this far apart never overlap.
        const STRIDE: u32 = 16;
        if outputs.is_empty() {
            self.function.result = None;
            return self.finish(None);
        }
        let components = outputs.iter().map(|output| output.value).collect();
        let span = STRIDE * outputs.len() as u32;
        let member = |(index, Output { ty, binding, .. })| naga::StructMember {
            name: Some(format!("output{index}")),
            ty,
            binding: Some(binding),
            offset: STRIDE * index,
        };
        let inner = TypeInner::Struct { members: (0..).zip(outputs).map(member).collect(), span };
        let ty = self.module.types.insert(Type { name: Some("TegulaOutputs".into()), inner }, Span::UNDEFINED);
        self.function.result = Some(naga::FunctionResult { ty, binding: None });
        let value = self.value(Expression::Compose { ty, components });
        self.finish(Some(value));
    }

    /// Takes apart what a call of the original returned.
    pub(super) fn outputs(&mut self, returned: Option<Handle<Expression>>) -> Vec<Output> {
        let Some((base, result)) = returned.zip(self.function.result.clone()) else { return Vec::new() };
        let bound = bound_values(&self.module.types, result.ty, result.binding.as_ref());
        let is_struct = result.binding.is_none();
        let output = |(index, (binding, ty))| {
            let value = if is_struct { self.value(Expression::AccessIndex { base, index }) } else { base };
            Output { value, ty, binding }
        };
        (0..).zip(bound).map(output).collect()
    }
}

/// One value that an entry point returns.
pub(super) struct Output {
    pub(super) value: Handle<Expression>,
    pub(super) ty: Handle<Type>,
    pub(super) binding: Binding,
}

/// The bindings of an argument or result: its own, or those of its members.
pub(super) fn bound_values(
    types: &naga::UniqueArena<Type>,
    ty: Handle<Type>,
    binding: Option<&Binding>,
) -> Vec<(Binding, Handle<Type>)> {
    match &types[ty].inner {
        TypeInner::Struct { members, .. } => {
            members.iter().filter_map(|member| Some((member.binding.clone()?, member.ty))).collect()
        }
        _ => binding.map(|binding| (binding.clone(), ty)).into_iter().collect(),
    }
}

fn entry_points_of(module: &Module, stage: ShaderStage) -> impl Iterator<Item = &Function> {
    module.entry_points.iter().filter(move |entry| entry.stage == stage).map(|entry| &entry.function)
}

pub(super) fn inputs_of(module: &Module, stage: ShaderStage) -> Vec<Binding> {
    let arguments = entry_points_of(module, stage).flat_map(|function| &function.arguments);
    let values = arguments.flat_map(|argument| bound_values(&module.types, argument.ty, argument.binding.as_ref()));
    values.map(|(binding, _)| binding).collect()
}

/// The locations of varyings that neither the vertex shader nor the fragment shader has.
pub(super) fn free_locations(module: &Module) -> impl Iterator<Item = u32> + use<> {
    let results = entry_points_of(module, ShaderStage::Vertex).filter_map(|function| function.result.as_ref());
    let outputs = results.flat_map(|result| bound_values(&module.types, result.ty, result.binding.as_ref()));
    let taken = Vec::from_iter(outputs.map(|(binding, _)| binding).chain(inputs_of(module, ShaderStage::Fragment)));
    (0..).filter(move |&number| {
        !taken.iter().any(|binding| matches!(*binding, Binding::Location { location, .. } if location == number))
    })
}

pub(super) fn location(location: u32, interpolation: Option<naga::Interpolation>) -> Binding {
    Binding::Location { location, interpolation, sampling: None, blend_src: None, per_primitive: false }
}
