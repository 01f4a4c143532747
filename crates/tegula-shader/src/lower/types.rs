//! How naga's types break into scalars, and where those lie in memory.

use naga::{ArraySize, ScalarKind, TypeInner};

use crate::ir::Type;

/// How the parts of a composite are laid out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// One word per scalar, with no gaps.
    Dense,
    /// WGSL's layout for buffers.
    Buffer,
}

pub(super) fn scalar_type(kind: ScalarKind) -> Type {
    match kind {
        ScalarKind::Float | ScalarKind::AbstractFloat => Type::Float,
        ScalarKind::Bool => Type::Bool,
        _ => Type::Word,
    }
}

/// The type that a pointer points to, or the type itself.
pub(super) fn pointee(module: &naga::Module, ty: &TypeInner) -> TypeInner {
    match *ty {
        TypeInner::Pointer { base, .. } => module.types[base].inner.clone(),
        TypeInner::ValuePointer { size: Some(size), scalar, .. } => TypeInner::Vector { size, scalar },
        TypeInner::ValuePointer { size: None, scalar, .. } => TypeInner::Scalar(scalar),
        _ => ty.clone(),
    }
}

/// The elements of a vector, matrix or array.
pub(super) struct Elements {
    pub(super) ty: TypeInner,
    /// Zero for a runtime-sized array.
    pub(super) count: u32,
    /// Words from one to the next.
    pub(super) stride: u32,
}

pub(super) fn elements(module: &naga::Module, ty: &TypeInner, layout: Layout) -> Option<Elements> {
    let (ty, count, buffer_stride) = match *ty {
        TypeInner::Vector { size, scalar } => (TypeInner::Scalar(scalar), size.into(), 1),
        TypeInner::Matrix { columns, rows, scalar } => {
            (TypeInner::Vector { size: rows, scalar }, columns.into(), u32::from(rows).next_power_of_two())
        }
        TypeInner::Array { base, size, stride } => {
            let count = if let ArraySize::Constant(count) = size { count.get() } else { 0 };
            (module.types[base].inner.clone(), count, stride / 4)
        }
        _ => return None,
    };
    let stride = if layout == Layout::Buffer { buffer_stride } else { scalar_count(module, &ty) };
    Some(Elements { ty, count, stride })
}

/// The word offset and the type of a member or element.
pub(super) fn part(module: &naga::Module, ty: &TypeInner, index: u32, layout: Layout) -> Option<(u32, TypeInner)> {
    let TypeInner::Struct { members, .. } = ty else {
        return elements(module, ty, layout).map(|elements| (index.wrapping_mul(elements.stride), elements.ty));
    };
    let inner = |member: &naga::StructMember| &module.types[member.ty].inner;
    let member = members.get(index as usize)?;
    let offset = match layout {
        Layout::Buffer => member.offset / 4,
        Layout::Dense => members[..index as usize].iter().map(|earlier| scalar_count(module, inner(earlier))).sum(),
    };
    Some((offset, inner(member).clone()))
}

fn part_count(module: &naga::Module, ty: &TypeInner) -> u32 {
    match ty {
        TypeInner::Struct { members, .. } => members.len() as u32,
        _ => elements(module, ty, Layout::Buffer).map_or(0, |elements| elements.count),
    }
}

pub(super) fn scalar_count(module: &naga::Module, ty: &TypeInner) -> u32 {
    match ty {
        TypeInner::Scalar(_) | TypeInner::Atomic(_) => 1,
        TypeInner::Struct { members, .. } => {
            members.iter().map(|member| scalar_count(module, &module.types[member.ty].inner)).sum()
        }
        _ => elements(module, ty, Layout::Dense).map_or(0, |elements| elements.count * elements.stride),
    }
}

/// The word offset and the type of each scalar.
pub(super) fn scalars(module: &naga::Module, ty: &TypeInner, layout: Layout) -> Vec<(u32, Type)> {
    if let TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar) = ty {
        return vec![(0, scalar_type(scalar.kind))];
    }
    (0..part_count(module, ty))
        .filter_map(|index| part(module, ty, index, layout))
        .flat_map(|(start, ty)| scalars(module, &ty, layout).into_iter().map(move |(offset, ty)| (start + offset, ty)))
        .collect()
}

pub(super) fn contains_array(module: &naga::Module, ty: &TypeInner) -> bool {
    match ty {
        TypeInner::Array { .. } => true,
        TypeInner::Struct { members, .. } => {
            members.iter().any(|member| contains_array(module, &module.types[member.ty].inner))
        }
        _ => false,
    }
}
