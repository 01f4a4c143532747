//! The `MODULE` of a shader: its interface for the device API, and its kernels for the CPU device.

use naga::{Binding, BuiltIn, Interpolation, ScalarKind, ShaderStage, TypeInner};

use super::kernels::Kernels;
use super::{Runtime, module_name};
use crate::analysis::{Dependence, resolve_derivatives};
use crate::error::Fault;
use crate::front::{Module, PRELUDE, Resource, bound_members};
use crate::ir::{PROLOGUE, Primitive};
use crate::lower::{Entry, Output, TileOutput, fixed_constants, lower_entry, resolve_constants};

/// A variant of a module.
pub(crate) struct Fixed<'a> {
    /// For each of the module's constants.
    pub(crate) bits: Vec<Option<u32>>,
    /// Those that have it, if not all do.
    pub(crate) entry_points: Option<&'a [String]>,
}

/// Its code is a Rust module of its own, in which no name of the author's is in scope.
pub(super) fn shader_module(
    module: &Module,
    variants: &[Fixed<'_>],
    runtime: &Runtime,
    kernels: &mut Kernels,
) -> Result<String, Fault> {
    let general = vec![None; module.interface.constants.len()];
    let (mut entry_points, mut tables) = (String::new(), String::new());
    for (index, entry_point) in module.naga.entry_points.iter().enumerate() {
        tables += "&[\n";
        let own = variants.iter().filter(|it| it.entry_points.is_none_or(|names| names.contains(&entry_point.name)));
        for fixed in own.map(|listed| fixed_constants(module, &listed.bits)).chain([Ok(general.clone())]) {
            let fixed = &fixed?;
            let mut entry = lower_entry(module, index, fixed)?;
            resolve_derivatives(&mut entry.program);
            let constants: Vec<_> =
                fixed.iter().enumerate().filter_map(|(index, bits)| Some((index, (*bits)?))).collect();
            kernels.reads_constants = false;
            let kernel = kernels.kernel(entry_point, &entry)?;
            let is_general = constants.is_empty() && kernels.reads_constants;
            tables +=
                &format!("k::Variant {{ constants: &{constants:?}, is_general: {is_general}, kernel: {kernel} }},\n");
        }
        tables += "],\n";
        let entry = lower_entry(module, index, &general)?;
        let uses = uses(kernels, &entry)?;
        entry_points += &describe_entry_point(module, index, &entry, &uses);
    }
    let (mut program, values) = resolve_constants(module)?;
    let words: Vec<_> = values.into_iter().map(|value| program.encode(value)).collect();
    let unpack = "let constants: Vec<u32> = given.iter().map(|bits| bits.unwrap_or(0)).collect();\n";
    let resolve = kernels.of_constants(&program, &words, ["(given: &[Option<u32>]) -> Vec<u32>", unpack], |names| {
        format!("vec![{}]", names.join(", "))
    })?;

    let constants = module.interface.constants.iter().map(|constant| {
        let scalar = scalar(constant.kind);
        format!(
            "api::FunctionConstant {{ name: {:?}, scalar: {scalar}, has_default: {} }},\n",
            constant.name, constant.has_default
        )
    });
    let bindings = module.interface.bindings.iter().map(|binding| {
        format!(
            "api::Binding {{ name: {:?}, slot: {}, kind: {} }},\n",
            binding.name,
            binding.slot,
            binding_kind(binding.resource)
        )
    });
    let Runtime { device, kernel } = runtime;
    Ok(format!(
        "pub use __code::MODULE;\nmod __code {{\n\
         use {device}::shader as api;\nuse {kernel} as k;\nuse super::super::__functions::*;\n\
         pub static MODULE: api::ShaderModule = api::ShaderModule {{\n\
         name: {:?},\nwgsl: {:?},\nprelude: {PRELUDE:?},\nentry_points: &[\n{entry_points}],\nconstants: &[\n{}],\n\
         resolve_constants: {resolve},\nbindings: &[\n{}],\nnative: &KERNELS,\n}};\n\
         static KERNELS: k::Kernels = k::Kernels {{\nentry_points: &[\n{tables}],\n}};\n}}\n",
        module_name(module.source.root()).trim_start_matches("r#"),
        module.source.text(),
        constants.collect::<String>(),
        bindings.collect::<String>(),
    ))
}

fn uses(kernels: &mut Kernels, entry: &Entry) -> Result<String, Fault> {
    let usage = &entry.usage;
    let conditions = [usage.bindings.as_slice(), &usage.sampled, &[usage.table]].concat();
    kernels.of_constants(&entry.program, &conditions, ["(constants: &[u32]) -> api::Uses", ""], |names| {
        let (bindings, rest) = names.split_at(usage.bindings.len());
        let (sampled, table) = rest.split_at(usage.sampled.len());
        let [bindings, sampled] = [bindings, sampled].map(|flags| format!("u::bits([{}])", flags.join(", ")));
        format!("api::Uses {{ bindings: {bindings}, sampled: {sampled}, table: {} }}", table[0])
    })
}

fn describe_entry_point(module: &Module, index: usize, entry: &Entry, uses: &str) -> String {
    let workgroup_bytes = workgroup_bytes(module, index);
    let (module, entry_point) = (&module.naga, &module.naga.entry_points[index]);
    let function = &entry_point.function;
    let inputs =
        function.arguments.iter().flat_map(|argument| bound_members(module, argument.ty, argument.binding.as_ref()));
    let outputs = function.result.iter().flat_map(|result| bound_members(module, result.ty, result.binding.as_ref()));
    let reads = |built_in| inputs.clone().any(|(binding, _)| *binding == Binding::BuiltIn(built_in));
    let routes = |index| {
        entry
            .outputs
            .iter()
            .any(|&(output, value)| output == Output::Route(index) && entry.program.known(value) != Some(0))
    };
    let stage = match entry_point.stage {
        ShaderStage::Vertex => "Vertex",
        ShaderStage::Fragment => "Fragment",
        _ => "Compute",
    };
    format!(
        "api::EntryPoint {{\nname: {:?},\nstage: api::Stage::{stage},\nworkgroup_size: {:?},\n\
         workgroup_bytes: {workgroup_bytes},\n\
         inputs: &[\n{}],\noutputs: &[\n{}],\nshared_outputs: {:#b},\nsets_layer: {},\nsets_viewport: {},\n\
         reads_primitive_index: {},\nreads_barycentrics: {},\nuses: {uses},\n}},\n",
        entry_point.name,
        entry_point.workgroup_size,
        inputs.clone().filter_map(location).collect::<String>(),
        outputs.filter_map(location).chain(entry.tile_outputs.iter().map(tile_output)).collect::<String>(),
        shared_outputs(entry),
        routes(0),
        routes(1),
        reads(BuiltIn::PrimitiveIndex),
        [true, false].into_iter().any(|perspective| reads(BuiltIn::Barycentric { perspective })),
    )
}

/// In WGSL's layout, which is what a GPU's limit counts.
fn workgroup_bytes(Module { naga, info, .. }: &Module, index: usize) -> u32 {
    let used = naga.global_variables.iter().filter(|&(handle, _)| !info.get_entry_point(index)[handle].is_empty());
    used.filter(|(_, global)| global.space == naga::AddressSpace::WorkGroup)
        .fold(0, |sum, (_, global)| sum.saturating_add(naga.types[global.ty].inner.size(naga.to_ctx())))
}

/// A bit for each location that depends neither on the view nor on the position.
fn shared_outputs(entry: &Entry) -> u32 {
    let program = &entry.program;
    let positions = entry.outputs.iter().filter(|(output, _)| matches!(output, Output::Position(_)));
    let positions =
        positions.map(|&(_, word)| program.operands_of(Primitive::ToBits, word).map_or(word, |[float]| float));
    let dependence = Dependence::with_per_view(
        program,
        &positions.filter(|&value| program[value].home != PROLOGUE).collect::<Vec<_>>(),
    );
    let (mut all, mut per_view) = (0, 0);
    for &(output, value) in &entry.outputs {
        if let Output::Varying { slot, .. } = output {
            all |= 1 << (slot / 4);
            per_view |= u32::from(dependence.differs_between_views(value)) << (slot / 4);
        }
    }
    all & !per_view
}

fn location((binding, ty): (&Binding, &TypeInner)) -> Option<String> {
    let &Binding::Location { location, interpolation, .. } = binding else { return None };
    let components = if let TypeInner::Vector { size, .. } = *ty { size as u32 } else { 1 };
    Some(describe_location(location, ty.scalar_kind()?, components, interpolation == Some(Interpolation::Flat)))
}

fn tile_output(&TileOutput { location, is_uint }: &TileOutput) -> String {
    describe_location(location, if is_uint { ScalarKind::Uint } else { ScalarKind::Float }, 4, false)
}

fn describe_location(location: u32, kind: ScalarKind, components: u32, flat: bool) -> String {
    let scalar = scalar(kind);
    format!("api::Location {{ location: {location}, scalar: {scalar}, components: {components}, flat: {flat} }},\n")
}

fn scalar(kind: ScalarKind) -> &'static str {
    match kind {
        ScalarKind::Bool => "api::Scalar::Bool",
        ScalarKind::Sint => "api::Scalar::I32",
        ScalarKind::Uint => "api::Scalar::U32",
        _ => "api::Scalar::F32",
    }
}

fn binding_kind(resource: Resource) -> String {
    match resource {
        Resource::Buffer { uniform, writable, min_size } => {
            let access = match (uniform, writable) {
                (true, _) => "Uniform",
                (_, false) => "Read",
                (_, true) => "ReadWrite",
            };
            format!("api::BindingKind::Buffer {{ access: api::BufferAccess::{access}, min_size: {min_size} }}")
        }
        Resource::Texture { texel, layered, multisampled } => {
            let texel = texel_kind(texel);
            format!("api::BindingKind::Texture {{ texel: {texel}, layered: {layered}, multisampled: {multisampled} }}")
        }
        Resource::Cube { texel, layered } => {
            format!("api::BindingKind::Cube {{ texel: {}, layered: {layered} }}", texel_kind(texel))
        }
        Resource::StorageTexture { format, layered, reads, writes, .. } => format!(
            "api::BindingKind::StorageTexture {{ format: api::Format::{format}, layered: {layered}, reads: {reads}, \
             writes: {writes} }}"
        ),
        Resource::Sampler { comparison } => format!("api::BindingKind::Sampler {{ comparison: {comparison} }}"),
    }
}

fn texel_kind(texel: Option<ScalarKind>) -> &'static str {
    match texel {
        Some(ScalarKind::Float) => "api::TexelKind::Float",
        Some(_) => "api::TexelKind::Uint",
        None => "api::TexelKind::Depth",
    }
}
