//! Fits what entry points put out to the targets of a pipeline.

use naga::{
    Binding, Block, BuiltIn, Expression, Function, FunctionResult, GlobalVariable, Handle, Literal, Module,
    ShaderStage, Span, Statement, StructMember, Type, TypeInner,
};

const INVARIANT_POSITION: Binding = Binding::BuiltIn(BuiltIn::Position { invariant: true });
/// No output is larger than a `vec4f`, so members this far apart never overlap.
const MEMBER_STRIDE: u32 = 16;

/// The outputs of a fragment shader that a pipeline has a use for. wgpu refuses some of the others.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outputs {
    /// For each colour target, whether it is written.
    pub(crate) colors: Vec<bool>,
    pub(crate) depth: bool,
    /// Whether one more target follows the colours, which gets 1.0 from every fragment.
    pub(crate) count: bool,
}

impl Outputs {
    fn keeps(&self, binding: &Binding) -> bool {
        match *binding {
            Binding::Location { location, .. } => self.colors.get(location as usize) == Some(&true),
            Binding::BuiltIn(BuiltIn::FragDepth) => self.depth,
            Binding::BuiltIn(_) => true,
        }
    }
}

/// Has drivers compute a position alike in every pipeline, so that a later pass can test for equal depth.
pub(super) fn make_positions_invariant(module: &mut Module) {
    let mark = |binding: &mut Option<Binding>| {
        if matches!(binding, Some(Binding::BuiltIn(BuiltIn::Position { .. }))) {
            *binding = Some(INVARIANT_POSITION);
        }
    };
    let vertex_shaders = module.entry_points.iter_mut().filter(|entry| entry.stage == ShaderStage::Vertex);
    for result in vertex_shaders.filter_map(|entry| entry.function.result.as_mut()) {
        mark(&mut result.binding);
        let mut marked = module.types[result.ty].clone();
        if let TypeInner::Struct { members, .. } = &mut marked.inner {
            members.iter_mut().for_each(|member| mark(&mut member.binding));
        }
        if marked != module.types[result.ty] {
            module.types.replace(result.ty, marked);
        }
    }
}

/// One output of an entry point: a member of the struct that it returns, or all that it returns.
struct Output {
    member: Option<u32>,
    ty: Handle<Type>,
    binding: Binding,
}

fn outputs_of(module: &Module, function: &Function) -> Vec<Output> {
    let Some(FunctionResult { ty, binding }) = function.result.clone() else { return Vec::new() };
    match &module.types[ty].inner {
        TypeInner::Struct { members, .. } => (0..)
            .zip(members)
            .filter_map(|(index, member)| {
                Some(Output { member: Some(index), ty: member.ty, binding: member.binding.clone()? })
            })
            .collect(),
        _ => binding.map(|binding| Output { member: None, ty, binding }).into_iter().collect(),
    }
}

/// Where the fragment entry point does not return just `wanted`, puts one in its place that calls it and does.
/// The same goes if there is a flag that says that the fragment is `discarded`, which that one then acts on.
pub(super) fn fit_fragment(module: &mut Module, wanted: &Outputs, discarded: Option<Handle<GlobalVariable>>) {
    let Some(index) = module.entry_points.iter().position(|entry| entry.stage == ShaderStage::Fragment) else { return };
    let mut outputs = outputs_of(module, &module.entry_points[index].function);
    if discarded.is_none() && !wanted.count && outputs.iter().all(|output| wanted.keeps(&output.binding)) {
        return;
    }
    outputs.retain(|output| wanted.keeps(&output.binding));

    let original = std::mem::take(&mut module.entry_points[index].function);
    let (mut wrapper, returned) = call_from_wrapper(module, original);
    if let Some(flag) = discarded {
        let pointer = wrapper.expressions.append(Expression::GlobalVariable(flag), Span::UNDEFINED);
        let condition = emit(&mut wrapper, Expression::Load { pointer });
        let accept = Block::from_vec(vec![Statement::Kill]);
        wrapper.body.push(Statement::If { condition, accept, reject: Block::new() }, Span::UNDEFINED);
    }
    let mut fields = Vec::new();
    if let Some(base) = returned {
        for Output { member, ty, binding } in outputs {
            let value = member.map_or(base, |index| emit(&mut wrapper, Expression::AccessIndex { base, index }));
            fields.push((value, ty, binding));
        }
    }
    if wanted.count {
        let one = wrapper.expressions.append(Expression::Literal(Literal::F32(1.0)), Span::UNDEFINED);
        let ty = module.types.insert(Type { name: None, inner: TypeInner::Scalar(naga::Scalar::F32) }, Span::UNDEFINED);
        let binding = Binding::Location {
            location: wanted.colors.len() as u32,
            interpolation: None,
            sampling: None,
            blend_src: None,
            per_primitive: false,
        };
        fields.push((one, ty, binding));
    }
    let value = (!fields.is_empty()).then(|| compose_result(module, &mut wrapper, fields));
    wrapper.body.push(Statement::Return { value }, Span::UNDEFINED);
    module.entry_points[index].function = wrapper;
}

/// Makes `original` an ordinary function. Returns an unfinished entry point that calls it, and the call's result.
fn call_from_wrapper(module: &mut Module, mut original: Function) -> (Function, Option<Handle<Expression>>) {
    let mut wrapper =
        Function { name: original.name.take(), arguments: original.arguments.clone(), ..Default::default() };
    original.arguments.iter_mut().for_each(|argument| argument.binding = None);
    let returns = original.result.as_mut().map(|result| result.binding = None).is_some();
    let function = module.functions.append(original, Span::UNDEFINED);
    let mut append = |expression| wrapper.expressions.append(expression, Span::UNDEFINED);
    let arguments = (0..wrapper.arguments.len() as u32).map(Expression::FunctionArgument).map(&mut append).collect();
    let result = returns.then(|| append(Expression::CallResult(function)));
    wrapper.body.push(Statement::Call { function, arguments, result }, Span::UNDEFINED);
    (wrapper, result)
}

fn compose_result(
    module: &mut Module,
    function: &mut Function,
    fields: Vec<(Handle<Expression>, Handle<Type>, Binding)>,
) -> Handle<Expression> {
    let components = fields.iter().map(|(value, ..)| *value).collect();
    let span = MEMBER_STRIDE * fields.len() as u32;
    let member = |(index, (_, ty, binding))| StructMember {
        name: Some(format!("output{index}")),
        ty,
        binding: Some(binding),
        offset: MEMBER_STRIDE * index,
    };
    let inner = TypeInner::Struct { members: (0..).zip(fields).map(member).collect(), span };
    let ty = module.types.insert(Type { name: Some("TegulaOutputs".into()), inner }, Span::UNDEFINED);
    function.result = Some(FunctionResult { ty, binding: None });
    emit(function, Expression::Compose { ty, components })
}

fn emit(function: &mut Function, expression: Expression) -> Handle<Expression> {
    let handle = function.expressions.append(expression, Span::UNDEFINED);
    function.body.push(Statement::Emit(naga::Range::new_from_bounds(handle, handle)), Span::UNDEFINED);
    handle
}
