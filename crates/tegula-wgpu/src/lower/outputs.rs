//! Fits what entry points put out to the targets of a pipeline.

use naga::{
    Binding, Block, BuiltIn, Expression, GlobalVariable, Handle, Literal, Module, ShaderStage, Statement, TypeInner,
};

use super::samples;
use super::wrapper::{Output, Wrapper, bound_values, location};

const INVARIANT_POSITION: Binding = Binding::BuiltIn(BuiltIn::Position { invariant: true });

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

/// Drops the varyings of a pipeline whose fragments take no input. Not every driver looks at both stages together.
pub(super) fn fit_vertex(module: &mut Module) {
    let Some(index) = module.entry_points.iter().position(|entry| entry.stage == ShaderStage::Vertex) else { return };
    let mut fragments = module.entry_points.iter().filter(|entry| entry.stage == ShaderStage::Fragment);
    if fragments.all(|entry| entry.function.arguments.is_empty()) {
        let mut wrapper = Wrapper::new(module, index);
        let returned = wrapper.call_original(Wrapper::input);
        let mut outputs = wrapper.outputs(returned);
        outputs.retain(|output| matches!(output.binding, Binding::BuiltIn(_)));
        wrapper.finish_with(outputs);
    }
}

/// Where the fragment entry point does not return just `wanted`, puts one in its place that calls it and does.
/// The same goes if there is a flag that says that the fragment is `discarded`, which that one then acts on, or if
/// it calls `keep_samples`.
pub(super) fn fit_fragment(module: &mut Module, wanted: &Outputs, discarded: Option<Handle<GlobalVariable>>) {
    let Some(index) = module.entry_points.iter().position(|entry| entry.stage == ShaderStage::Fragment) else { return };
    let result = module.entry_points[index].function.result.iter();
    let mut declared = result.flat_map(|result| bound_values(&module.types, result.ty, result.binding.as_ref()));
    let kept = samples::kept(module);
    if discarded.is_none() && kept.is_none() && !wanted.count && declared.all(|(binding, _)| wanted.keeps(&binding)) {
        return;
    }

    let mut wrapper = Wrapper::new(module, index);
    let returned = wrapper.call_original(Wrapper::input);
    if let Some(flag) = discarded {
        let pointer = wrapper.value(Expression::GlobalVariable(flag));
        let condition = wrapper.value(Expression::Load { pointer });
        wrapper.push(Statement::If { condition, accept: Block::from_vec(vec![Statement::Kill]), reject: Block::new() });
    }
    let mut outputs = wrapper.outputs(returned);
    outputs.retain(|output| wanted.keeps(&output.binding));
    if let Some(kept) = kept {
        samples::narrow(&mut wrapper, &mut outputs, kept);
    }
    if wanted.count {
        outputs.push(Output {
            value: wrapper.value(Expression::Literal(Literal::F32(1.0))),
            ty: wrapper.ty(TypeInner::Scalar(naga::Scalar::F32)),
            binding: location(wanted.colors.len() as u32, None),
        });
    }
    wrapper.finish_with(outputs);
}
