//! Turns `keep_samples` into a `@builtin(sample_mask)` output, in those pipelines only that can reach a call of it.

use naga::{BinaryOperator, Binding, BuiltIn, Expression, GlobalVariable, Handle, Module, Scalar, TypeInner};

use super::wrapper::{Output, Wrapper};

const KEPT: &str = "tegula_kept_samples";

/// `portable` with a marker that gathers the mask in a variable.
pub(super) fn prelude(portable: &str) -> String {
    let marker = format!("var<private> {KEPT} = 0xffffffffu;\nfn keep_samples(mask: u32) {{ {KEPT} &= mask; }}\n");
    super::without_markers(portable, ["keep_samples"]) + &marker
}

/// That variable, unless it went with the dead code.
pub(super) fn kept(module: &Module) -> Option<Handle<GlobalVariable>> {
    let found = module.global_variables.iter().find(|(_, variable)| variable.name.as_deref() == Some(KEPT));
    found.map(|(handle, _)| handle)
}

/// Narrows the mask among `outputs` by `kept`, or makes that the mask.
pub(super) fn narrow(wrapper: &mut Wrapper<'_>, outputs: &mut Vec<Output>, kept: Handle<GlobalVariable>) {
    let pointer = wrapper.value(Expression::GlobalVariable(kept));
    let (value, binding) = (wrapper.value(Expression::Load { pointer }), Binding::BuiltIn(BuiltIn::SampleMask));
    match outputs.iter_mut().find(|output| output.binding == binding) {
        Some(mask) => {
            mask.value = wrapper.value(Expression::Binary { op: BinaryOperator::And, left: mask.value, right: value });
        }
        None => outputs.push(Output { value, ty: wrapper.ty(TypeInner::Scalar(Scalar::U32)), binding }),
    }
}
