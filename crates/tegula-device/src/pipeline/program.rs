//! Entry points, specialized by the values of their function constants.

use crate::shader::{Binding, BindingKind, BufferAccess, EntryPoint, Scalar, ShaderModule, Stage, Uses};
use crate::{Limits, Violation};

/// The value of a function constant: a `bool`, `i32`, `u32` or `f32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstantValue {
    scalar: Scalar,
    bits: u32,
}

impl From<bool> for ConstantValue {
    fn from(value: bool) -> Self {
        Self { scalar: Scalar::Bool, bits: value.into() }
    }
}

impl From<i32> for ConstantValue {
    fn from(value: i32) -> Self {
        Self { scalar: Scalar::I32, bits: value.cast_unsigned() }
    }
}

impl From<u32> for ConstantValue {
    fn from(bits: u32) -> Self {
        Self { scalar: Scalar::U32, bits }
    }
}

impl From<f32> for ConstantValue {
    fn from(value: f32) -> Self {
        Self { scalar: Scalar::F32, bits: value.to_bits() }
    }
}

/// The shaders of a pipeline, with every name looked up and every constant resolved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// The module.
    pub module: &'static ShaderModule,
    /// The vertex entry point and the fragment entry point if there is one, or the compute entry point.
    pub entry_points: Vec<&'static EntryPoint>,
    /// The bits of each of [`ShaderModule::constants`].
    pub constants: Vec<u32>,
    /// What the entry points use with these constants.
    pub uses: Uses,
}

impl Program {
    pub(crate) fn new<'a>(
        module: &'static ShaderModule,
        stages: impl IntoIterator<Item = (Stage, &'a str)>,
        values: &[(String, ConstantValue)],
        limits: &Limits,
    ) -> Result<Self, Violation> {
        let constants = resolve(module, values)?;
        let entry_points: Vec<_> =
            stages.into_iter().map(|(stage, name)| find(module, stage, name)).collect::<Result<_, _>>()?;
        let mut uses = Uses::default();
        for of_stage in entry_points.iter().map(|entry| (entry.uses)(&constants)) {
            validate_counts(module, of_stage, limits)?;
            uses = uses | of_stage;
        }
        Ok(Self { module, entry_points, constants, uses })
    }

    /// The bindings that must be bound, each with its index in [`ShaderModule::bindings`].
    pub fn bindings(&self) -> impl Iterator<Item = (usize, &'static Binding)> + use<> {
        let used = self.uses.bindings;
        self.module.bindings.iter().enumerate().filter(move |(index, _)| used >> index & 1 == 1)
    }

    /// Whether the texture at this index of the module's bindings is read at the fragment's own pixel only.
    pub fn reads_own_pixel(&self, index: usize) -> bool {
        self.uses.sampled >> index & 1 == 0
    }
}

fn validate_counts(module: &ShaderModule, uses: Uses, limits: &Limits) -> Result<(), Violation> {
    let (mut storage_buffers, mut samplers) = (0_u32, 0_u32);
    for (_, binding) in module.bindings.iter().enumerate().filter(|(index, _)| uses.bindings >> index & 1 == 1) {
        match binding.kind {
            BindingKind::Buffer { access, .. } => storage_buffers += u32::from(access != BufferAccess::Uniform),
            BindingKind::Sampler { .. } => samplers += 1,
            _ => {}
        }
    }
    Violation::limit("the number of a stage's storage buffers", storage_buffers, limits.storage_buffers)?;
    Violation::limit("the number of a stage's samplers", samplers, limits.samplers)
}

fn find(module: &'static ShaderModule, stage: Stage, name: &str) -> Result<&'static EntryPoint, Violation> {
    module.entry_points.iter().find(|entry| entry.stage == stage && entry.name == name).ok_or_else(|| {
        let stage = match stage {
            Stage::Vertex => "vertex",
            Stage::Fragment => "fragment",
            Stage::Compute => "compute",
        };
        Violation::EntryPoint { module: module.name, stage, name: name.to_owned() }
    })
}

fn resolve(module: &ShaderModule, values: &[(String, ConstantValue)]) -> Result<Vec<u32>, Violation> {
    let fault = |name: &str, problem| Violation::Constant { name: name.to_owned(), problem };
    let mut given = vec![None; module.constants.len()];
    for (name, value) in values {
        let index = module.constants.iter().position(|constant| constant.name == name);
        let index = index.ok_or_else(|| fault(name, "is not declared"))?;
        if module.constants[index].scalar != value.scalar {
            return Err(fault(name, "has another type"));
        }
        if value.scalar == Scalar::F32 && !f32::from_bits(value.bits).is_finite() {
            return Err(fault(name, "must be finite"));
        }
        given[index] = Some(value.bits);
    }
    match module.constants.iter().zip(&given).find(|(constant, bits)| !constant.has_default && bits.is_none()) {
        Some((constant, _)) => Err(fault(constant.name, "has no default and was not given")),
        None => Ok((module.resolve_constants)(&given)),
    }
}
