//! Keeps derivatives defined after a `discard`.
//!
//! In WGSL a discarded fragment goes on running for the sake of its neighbours' derivatives. naga ends it on
//! Vulkan, where their mip levels are then undefined. So where a derivative can follow, `discard` only sets a
//! flag, on which the entry point acts last.

use naga::{
    AddressSpace, Block, Expression, Function, GlobalVariable, Handle, ImageClass, Literal, Module, SampleLevel, Span,
    Statement, StorageAccess, Type, TypeInner,
};

use super::prune::children;

/// What some statements may do, in which order.
#[derive(Clone, Copy, Default)]
struct Effects {
    discards: bool,
    derives: bool,
    derives_after_discard: bool,
}

impl Effects {
    fn then(self, later: Self) -> Self {
        let crosses = self.discards && later.derives;
        Self {
            discards: self.discards || later.discards,
            derives: self.derives || later.derives,
            derives_after_discard: self.derives_after_discard || later.derives_after_discard || crosses,
        }
    }

    /// The sides of a branch count as if they ran one after the other, which errs on the safe side.
    fn of(block: &Block, function: &Function, callees: &[Self]) -> Self {
        let derives = |expression| {
            matches!(
                function.expressions[expression],
                Expression::Derivative { .. }
                    | Expression::ImageSample { level: SampleLevel::Auto | SampleLevel::Bias(_), .. }
            )
        };
        let of_statement = |statement: &Statement| match statement {
            Statement::Kill => Self { discards: true, ..Self::default() },
            Statement::Emit(range) => Self { derives: range.clone().any(derives), ..Self::default() },
            Statement::Call { function, .. } => callees[function.index()],
            other => {
                let inner = children(other).into_iter().map(|child| Self::of(child, function, callees));
                let once = inner.fold(Self::default(), Self::then);
                if matches!(other, Statement::Loop { .. }) { once.then(once) } else { once }
            }
        };
        block.iter().map(of_statement).fold(Self::default(), Self::then)
    }
}

/// Turns each `discard` into setting a flag, if that is needed, and returns the flag.
///
/// A module that can write buffers or textures is left alone, since a discarded fragment must write nothing.
pub(super) fn defer(module: &mut Module) -> Option<Handle<GlobalVariable>> {
    let mut callees = Vec::new();
    for (_, function) in module.functions.iter() {
        callees.push(Effects::of(&function.body, function, &callees));
    }
    let mut entry_points = module.entry_points.iter().map(|entry| &entry.function);
    let is_needed = entry_points.any(|function| Effects::of(&function.body, function, &callees).derives_after_discard);
    let writes =
        module.global_variables.iter().any(|(_, variable)| match (variable.space, &module.types[variable.ty].inner) {
            (AddressSpace::Storage { access }, _)
            | (_, &TypeInner::Image { class: ImageClass::Storage { access, .. }, .. }) => {
                access.contains(StorageAccess::STORE)
            }
            _ => false,
        });
    if !is_needed || writes {
        return None;
    }

    let ty = module.types.insert(Type { name: None, inner: TypeInner::Scalar(naga::Scalar::BOOL) }, Span::UNDEFINED);
    let variable = GlobalVariable {
        name: Some("tegula_is_discarded".into()),
        space: AddressSpace::Private,
        binding: None,
        ty,
        init: None,
        memory_decorations: Default::default(),
    };
    let flag = module.global_variables.append(variable, Span::UNDEFINED);
    let entry_points = module.entry_points.iter_mut().map(|entry| &mut entry.function);
    for function in module.functions.iter_mut().map(|(_, function)| function).chain(entry_points) {
        let pointer = function.expressions.append(Expression::GlobalVariable(flag), Span::UNDEFINED);
        let value = function.expressions.append(Expression::Literal(Literal::Bool(true)), Span::UNDEFINED);
        replace_discards(&mut function.body, &Statement::Store { pointer, value });
    }
    Some(flag)
}

fn replace_discards(block: &mut Block, with: &Statement) {
    for statement in block.iter_mut() {
        match statement {
            Statement::Kill => *statement = with.clone(),
            Statement::Block(inner) => replace_discards(inner, with),
            Statement::If { accept: first, reject: second, .. }
            | Statement::Loop { body: first, continuing: second, .. } => {
                replace_discards(first, with);
                replace_discards(second, with);
            }
            Statement::Switch { cases, .. } => cases.iter_mut().for_each(|case| replace_discards(&mut case.body, with)),
            _ => {}
        }
    }
}
