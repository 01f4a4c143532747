//! Reflection: Rust structs, constants and slot numbers for what a WGSL file declares.

use std::collections::BTreeSet;
use std::path::Path;

use naga::{ArraySize, Expression, Handle, Literal, ScalarKind, TypeInner};

use super::{Runtime, identifier, module_name};
use crate::error::Fault;
use crate::front::{Module, Resource, as_written};

/// A Rust item and the WGSL file that it belongs to.
pub(super) struct Item<'a> {
    pub(super) file: &'a Path,
    pub(super) name: String,
    pub(super) rust: String,
    span: naga::Span,
}

pub(super) fn reflect<'a>(module: &'a Module, runtime: &Runtime) -> Result<Vec<Item<'a>>, Fault> {
    let naga = &module.naga;
    let mut items = Vec::new();
    let mut add = |span, name: &str, rust| {
        items.extend(module.source.file_of(span).map(|file| Item { file, name: name.to_owned(), rust, span }));
    };
    let mut structs = BTreeSet::new();
    for binding in &module.interface.bindings {
        let name = as_written(&binding.name).to_uppercase();
        add(
            naga.global_variables.get_span(binding.variable),
            &name,
            format!("pub const {name}: u32 = {};\n", binding.slot),
        );
        if matches!(binding.resource, Resource::Buffer { .. }) {
            find_structs(naga, naga.global_variables[binding.variable].ty, &mut structs);
        }
    }
    for ty in structs {
        let name = naga.types[ty].name.as_deref().unwrap_or_default();
        add(naga.types.get_span(ty), name, structure(module, ty, &runtime.device));
    }
    for ((handle, _), constant) in naga.overrides.iter().zip(&module.interface.constants) {
        add(
            naga.overrides.get_span(handle),
            &constant.name,
            format!("pub const {}: &str = {:?};\n", identifier(&constant.name), constant.name),
        );
    }
    for (handle, constant) in naga.constants.iter() {
        let (Some(name), Expression::Literal(literal)) = (&constant.name, &naga.global_expressions[constant.init])
        else {
            continue;
        };
        let typed = match literal {
            Literal::F32(value) => format!("f32 = {value:?}"),
            Literal::U32(value) => format!("u32 = {value}"),
            Literal::I32(value) => format!("i32 = {value}"),
            Literal::Bool(value) => format!("bool = {value}"),
            _ => continue,
        };
        add(naga.constants.get_span(handle), name, format!("pub const {}: {typed};\n", identifier(name)));
    }
    check_names(&items).map(|()| items)
}

/// Bindings are named in capitals, so two names that differ in WGSL can be one in Rust.
fn check_names(items: &[Item<'_>]) -> Result<(), Fault> {
    let mut taken = BTreeSet::new();
    match items.iter().find(|item| item.name == "MODULE" || !taken.insert((item.file, &item.name))) {
        Some(item) => Err(Fault::new(item.span, format!("its name in Rust, `{}`, is taken; rename it", item.name))),
        None => Ok(()),
    }
}

fn find_structs(module: &naga::Module, ty: Handle<naga::Type>, found: &mut BTreeSet<Handle<naga::Type>>) {
    match &module.types[ty].inner {
        TypeInner::Struct { members, .. } if found.insert(ty) => {
            members.iter().for_each(|member| find_structs(module, member.ty, found));
        }
        TypeInner::Array { base, .. } => find_structs(module, *base, found),
        _ => {}
    }
}

/// A struct with explicit padding. One that ends in a runtime-sized array stops where that begins.
fn structure(module: &Module, ty: Handle<naga::Type>, device: &str) -> String {
    let naga::Type { name, inner: TypeInner::Struct { members, span } } = &module.naga.types[ty] else {
        return String::new();
    };
    let name = identifier(name.as_deref().unwrap_or_default());
    let (mut fields, mut end, mut pads) = (String::new(), 0, 0..);
    let mut pad_to = |fields: &mut String, end: u32, offset: u32| {
        if offset > end {
            *fields += &format!("pub _pad{}: [u32; {}],\n", pads.next().unwrap_or(0), (offset - end) / 4);
        }
    };
    for member in members {
        pad_to(&mut fields, end, member.offset);
        let inner = &module.naga.types[member.ty].inner;
        end = *span;
        if !matches!(inner, TypeInner::Array { size: ArraySize::Dynamic, .. }) {
            fields += &format!(
                "pub {}: {},\n",
                identifier(member.name.as_deref().unwrap_or_default()),
                rust_type(module, member.ty, false, device)
            );
            end = member.offset + inner.size(module.naga.to_ctx());
        }
    }
    pad_to(&mut fields, end, *span);
    format!(
        "#[repr(C)]\n#[derive(Clone, Copy, Debug, PartialEq, {device}::bytemuck::Pod, {device}::bytemuck::Zeroable)]\n\
         #[bytemuck(crate = \"{device}::bytemuck\")]\n\
         pub struct {name} {{\n{fields}}}\n\
         impl Default for {name} {{\nfn default() -> Self {{ {device}::bytemuck::Zeroable::zeroed() }}\n}}\n"
    )
}

/// As an `element` of an array or matrix, a vector of three takes the room of four.
fn rust_type(module: &Module, ty: Handle<naga::Type>, element: bool, device: &str) -> String {
    let scalar_name = |scalar: naga::Scalar| match scalar.kind {
        ScalarKind::Float => "f32",
        ScalarKind::Sint => "i32",
        _ => "u32",
    };
    let vector = |scalar, size: naga::VectorSize, element: bool| {
        let size = u32::from(size);
        format!("[{}; {}]", scalar_name(scalar), if element { size.next_power_of_two() } else { size })
    };
    let naga::Type { name, inner } = &module.naga.types[ty];
    match *inner {
        TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar) => scalar_name(scalar).to_owned(),
        TypeInner::Vector { size, scalar } => vector(scalar, size, element),
        TypeInner::Matrix { columns, rows, scalar } => {
            format!("[{}; {}]", vector(scalar, rows, true), u32::from(columns))
        }
        TypeInner::Array { base, size: ArraySize::Constant(count), .. } => {
            format!("[{}; {count}]", rust_type(module, base, true, device))
        }
        _ => match module.source.file_of(module.naga.types.get_span(ty)) {
            Some(file) => format!("super::{}::{}", module_name(file), identifier(name.as_deref().unwrap_or_default())),
            // The only struct of the prelude that another can hold.
            None => format!("{device}::IndirectCommand"),
        },
    }
}
