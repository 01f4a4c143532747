//! Finds the private structs that can stay in values although they hold long arrays.
//!
//! A copy of a uniform record, such as a camera, is written whole. Kept in values, what is the same for all lanes stays
//! scalar, and members that nothing reads are never loaded.

use naga::{Block, Expression, Function, GlobalVariable, Handle, Module, Statement, TypeInner};

use super::types;

/// Beyond this, the selects of one read at an unknown index could outweigh the gain.
const MOST_SCALARS: u32 = 1024;

/// Whether `variable` is a struct that nothing writes at an unknown index.
pub(super) fn is_record(module: &Module, variable: Handle<GlobalVariable>) -> bool {
    let ty = &module.types[module.global_variables[variable].ty].inner;
    let entry_points = module.entry_points.iter().map(|entry| &entry.function);
    let mut functions = module.functions.iter().map(|(_, function)| function).chain(entry_points);
    matches!(ty, TypeInner::Struct { .. })
        && types::scalar_count(module, ty) <= MOST_SCALARS
        && !functions.any(|function| scatters(function, &function.body, variable))
}

/// Whether `block` writes `variable` at an unknown index, or hands a pointer to a function that might.
fn scatters(function: &Function, block: &Block, variable: Handle<GlobalVariable>) -> bool {
    let inside = |block| scatters(function, block, variable);
    block.iter().any(|statement| match statement {
        Statement::Store { pointer, .. } => is_indexed(function, *pointer, variable) == Some(true),
        Statement::Call { arguments, .. } => {
            arguments.iter().any(|&argument| is_indexed(function, argument, variable).is_some())
        }
        Statement::Block(inner) => inside(inner),
        Statement::If { accept: first, reject: second, .. }
        | Statement::Loop { body: first, continuing: second, .. } => inside(first) || inside(second),
        Statement::Switch { cases, .. } => cases.iter().any(|case| inside(&case.body)),
        _ => false,
    })
}

/// If `pointer` points into `variable`, whether it gets there by an unknown index.
fn is_indexed(function: &Function, pointer: Handle<Expression>, variable: Handle<GlobalVariable>) -> Option<bool> {
    match function.expressions[pointer] {
        Expression::GlobalVariable(root) if root == variable => Some(false),
        Expression::AccessIndex { base, .. } => is_indexed(function, base, variable),
        Expression::Access { base, .. } => is_indexed(function, base, variable).map(|_| true),
        _ => None,
    }
}
