//! What a module shows to the outside: resources, function constants, and the values between stages.

use naga::{AddressSpace, Handle, ImageClass, ImageDimension, ScalarKind, StorageAccess, StorageFormat, TypeInner};

use crate::error::Fault;

/// Sets of bindings are 64-bit masks.
const MOST_BINDINGS: usize = 64;

/// A module's resources and function constants, in the order in which the devices number them.
pub(crate) struct Interface {
    pub(crate) bindings: Vec<Binding>,
    pub(crate) constants: Vec<FunctionConstant>,
}

pub(crate) struct Binding {
    pub(crate) variable: Handle<naga::GlobalVariable>,
    pub(crate) name: String,
    pub(crate) slot: u32,
    pub(crate) resource: Resource,
}

#[derive(Clone, Copy)]
pub(crate) enum Resource {
    Buffer {
        uniform: bool,
        writable: bool,
        min_size: u32,
    },
    Texture {
        texel: Option<ScalarKind>,
        layered: bool,
        multisampled: bool,
    },
    Cube {
        texel: Option<ScalarKind>,
        layered: bool,
    },
    /// `format` is its name in the device API.
    StorageTexture {
        format: &'static str,
        texel: ScalarKind,
        layered: bool,
        reads: bool,
        writes: bool,
    },
    Sampler {
        comparison: bool,
    },
}

pub(crate) struct FunctionConstant {
    pub(crate) name: String,
    pub(crate) kind: ScalarKind,
    pub(crate) has_default: bool,
}

impl Interface {
    pub(super) fn of(module: &naga::Module) -> Result<Self, Fault> {
        let mut bindings = Vec::new();
        for (variable, global) in module.global_variables.iter() {
            let span = module.global_variables.get_span(variable);
            let Some(binding) = &global.binding else { continue };
            if binding.group != 0 {
                return Err(Fault::new(span, "resources must be in @group(0)"));
            }
            if bindings.len() == MOST_BINDINGS {
                return Err(Fault::new(span, format!("a module can have {MOST_BINDINGS} resources at most")));
            }
            let resource = resource(module, global).ok_or_else(|| Fault::unsupported(span, "this kind of resource"))?;
            bindings.push(Binding {
                variable,
                name: global.name.clone().unwrap_or_default(),
                slot: binding.binding,
                resource,
            });
        }
        let constants = module.overrides.iter().map(|(handle, constant)| match module.types[constant.ty].inner {
            TypeInner::Scalar(scalar) if is_supported(scalar) => Ok(FunctionConstant {
                name: constant.name.clone().unwrap_or_default(),
                kind: scalar.kind,
                has_default: constant.init.is_some(),
            }),
            _ => Err(Fault::unsupported(module.overrides.get_span(handle), "an override of this type")),
        });
        let interface = Self { bindings, constants: constants.collect::<Result<_, _>>()? };
        check_types(module)?;
        Ok(interface)
    }

    /// The index of the binding that declares `variable`.
    pub(crate) fn binding_of(&self, variable: Handle<naga::GlobalVariable>) -> Option<usize> {
        self.bindings.iter().position(|binding| binding.variable == variable)
    }
}

fn is_supported(scalar: naga::Scalar) -> bool {
    scalar.kind == ScalarKind::Bool || scalar.width == 4
}

/// Reflection lays out every struct, so their members are checked even where no code touches them.
fn check_types(module: &naga::Module) -> Result<(), Fault> {
    fn fits(module: &naga::Module, ty: Handle<naga::Type>) -> bool {
        match &module.types[ty].inner {
            TypeInner::Struct { members, .. } => members.iter().all(|member| fits(module, member.ty)),
            TypeInner::Array { base, size, .. } => !matches!(size, naga::ArraySize::Pending(_)) && fits(module, *base),
            TypeInner::Atomic(scalar) => is_supported(*scalar) && scalar.kind != ScalarKind::Float,
            other => other.scalar().is_none_or(is_supported),
        }
    }
    match module.global_variables.iter().find(|(_, global)| !fits(module, global.ty)) {
        Some((handle, _)) => Err(Fault::unsupported(
            module.global_variables.get_span(handle),
            "a variable with 16-bit or 64-bit numbers, float atomics or an override as its length",
        )),
        None => Ok(()),
    }
}

fn resource(module: &naga::Module, global: &naga::GlobalVariable) -> Option<Resource> {
    let inner = &module.types[global.ty].inner;
    let buffer =
        |uniform, writable| Some(Resource::Buffer { uniform, writable, min_size: inner.size(module.to_ctx()) });
    match (global.space, inner) {
        (_, TypeInner::BindingArray { .. }) => None,
        (AddressSpace::Uniform, _) => buffer(true, false),
        (AddressSpace::Storage { access }, _) => buffer(false, access.contains(StorageAccess::STORE)),
        (_, &TypeInner::Sampler { comparison }) => Some(Resource::Sampler { comparison }),
        (_, &TypeInner::Image { dim: ImageDimension::D2, arrayed: layered, class }) => match class {
            ImageClass::Sampled { kind: kind @ (ScalarKind::Float | ScalarKind::Uint), multi } => {
                Some(Resource::Texture { texel: Some(kind), layered, multisampled: multi })
            }
            ImageClass::Depth { multi } => Some(Resource::Texture { texel: None, layered, multisampled: multi }),
            ImageClass::Storage { format, access } if !access.contains(StorageAccess::ATOMIC) => {
                let [reads, writes] = [StorageAccess::LOAD, StorageAccess::STORE].map(|flag| access.contains(flag));
                let texel = naga::Scalar::from(format).kind;
                Some(Resource::StorageTexture { format: storage_format(format)?, texel, layered, reads, writes })
            }
            _ => None,
        },
        (_, &TypeInner::Image { dim: ImageDimension::Cube, arrayed: layered, class }) => match class {
            ImageClass::Sampled { kind: ScalarKind::Float, .. } => {
                Some(Resource::Cube { texel: Some(ScalarKind::Float), layered })
            }
            ImageClass::Depth { .. } => Some(Resource::Cube { texel: None, layered }),
            _ => None,
        },
        _ => None,
    }
}

fn storage_format(format: StorageFormat) -> Option<&'static str> {
    Some(match format {
        StorageFormat::Rgba8Unorm => "Rgba8Unorm",
        StorageFormat::Rgba16Float => "Rgba16Float",
        StorageFormat::Rgba16Uint => "Rgba16Uint",
        StorageFormat::R32Float => "R32Float",
        StorageFormat::R32Uint => "R32Uint",
        StorageFormat::Rg32Float => "Rg32Float",
        StorageFormat::Rg32Uint => "Rg32Uint",
        StorageFormat::Rgba32Float => "Rgba32Float",
        StorageFormat::Rgba32Uint => "Rgba32Uint",
        _ => return None,
    })
}

/// The parts of an entry point's argument or result, each with its `@builtin` or `@location`.
pub(crate) fn bound_members<'a>(
    module: &'a naga::Module,
    ty: Handle<naga::Type>,
    binding: Option<&'a naga::Binding>,
) -> Vec<(&'a naga::Binding, &'a TypeInner)> {
    match (binding, &module.types[ty].inner) {
        (Some(binding), inner) => vec![(binding, inner)],
        (None, TypeInner::Struct { members, .. }) => {
            members.iter().flat_map(|member| bound_members(module, member.ty, member.binding.as_ref())).collect()
        }
        (None, _) => Vec::new(),
    }
}
