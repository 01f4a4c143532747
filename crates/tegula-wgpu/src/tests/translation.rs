//! Every shader of the renderer goes through naga to Metal's and DirectX's languages, and fits their limits.
//!
//! No Metal or DirectX compiler sees the text that comes out.

use std::collections::BTreeSet;

use naga::back::hlsl::{self, ShaderModel};
use naga::back::msl;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{ValidationFlags, Validator};
use naga::{AddressSpace, ArraySize, Module, ResourceBinding, TypeInner};
use tegula_device::shader::{EntryPoint, Scalar, ShaderModule, Stage};
use tegula_shading::MODULES;

use super::adapters::{apple7, plain_webgpu};
use crate::lower::{self, Layering, Lowered, Outputs, Source, Specialization, TABLE_GROUP, VIEW_GROUP, Views};
use crate::pipeline::spill::{indices_in, spill_until};
use crate::profile::Profile;

/// The defaults, all constants off and all on, each one on alone, and a few random mixtures.
fn spread_of_constants(module: &ShaderModule) -> BTreeSet<Vec<u32>> {
    let count = module.constants.len();
    let mut random = fastrand::Rng::with_seed(1);
    let mut choices = vec![vec![None; count], vec![Some(0); count], vec![Some(1); count]];
    choices.extend((0..count).map(|on| (0..count).map(|index| (index == on).then_some(1)).collect()));
    choices.extend((0..8).map(|_| (0..count).map(|_| random.bool().then(|| random.u32(0..4))).collect()));
    let resolve = |choice: Vec<Option<u32>>| {
        let bits = module.constants.iter().zip(choice).map(|(constant, number)| {
            let number = number.or((!constant.has_default).then_some(1))?;
            Some(match constant.scalar {
                Scalar::Bool => number.min(1),
                Scalar::F32 => (number as f32).to_bits(),
                Scalar::I32 | Scalar::U32 => number,
            })
        });
        (module.resolve_constants)(&bits.collect::<Vec<_>>())
    };
    // A number that follows from other constants, such as a count of samples, is not for a pipeline to give.
    let defaults = resolve(vec![None; count]);
    let follows = |index: usize| {
        let differs = |choice: &Vec<_>| resolve(choice.clone())[index] != defaults[index];
        module.constants[index].scalar != Scalar::Bool
            && choices.iter().filter(|choice| choice[index].is_none()).any(differs)
    };
    let is_given: Vec<_> = (0..count).map(|index| !follows(index)).collect();
    let given = |choice: Vec<Option<u32>>| choice.into_iter().zip(&is_given).map(|(n, &is)| n.filter(|_| is)).collect();
    choices.into_iter().map(given).map(resolve).collect()
}

/// `is_unusual` makes it one for an occlusion query, pulled indices or a layered pass.
fn specialize(
    profile: &Profile,
    source: &Source,
    (module, entry): (&ShaderModule, &EntryPoint),
    constants: &[u32],
    is_unusual: bool,
) -> Lowered {
    let targets = entry.outputs.iter().map(|output| output.location as usize + 1).max().unwrap_or(0);
    let outputs = Outputs { colors: vec![true; targets], depth: true, count: is_unusual };
    // Any vertex shader may be paired with one that needs indices.
    let routes = entry.sets_layer || entry.sets_viewport;
    let is_paired = is_unusual && entry.stage == Stage::Vertex;
    let layering = match (is_unusual, entry.stage, profile.multiview_count(4)) {
        (true, Stage::Compute, _) => Layering::Tiles,
        (false, Stage::Vertex | Stage::Fragment, views @ 2..) => Layering::Multiview(views),
        _ => Layering::None,
    };
    let pulls_indices = routes || is_paired || profile.lacks_inputs_of(entry);
    let pulls_commands = is_paired || (!is_unusual && entry.stage == Stage::Compute);
    let centers_depth = is_unusual && entry.stage == Stage::Fragment;
    let views = Views { layering, pulls_indices, pulls_commands, routes, centers_depth };
    let uses = (entry.uses)(constants);
    let of_the_device =
        [pulls_indices && entry.stage == Stage::Vertex, pulls_commands, uses.table && profile.table_array.is_some()];
    let room = profile.storage_buffers() - of_the_device.map(u32::from).iter().sum::<u32>();
    let spilled = spill_until(room, (module, uses.bindings), 0, |_| 0).unwrap();
    let spilled = indices_in(spilled).map(|index| module.bindings[index].slot).collect();
    source.specialize(&Specialization { entry_points: vec![entry.name], constants, outputs, views, spilled }).unwrap()
}

/// Each binding, and its length if it is a binding array.
fn resources(module: &Module) -> impl Iterator<Item = (ResourceBinding, Option<u32>)> {
    module.global_variables.iter().filter_map(|(_, variable)| {
        let length = match module.types[variable.ty].inner {
            TypeInner::BindingArray { size: ArraySize::Constant(length), .. } => Some(length.get()),
            _ => None,
        };
        Some((variable.binding?, length))
    })
}

fn assert_translates_to_msl(what: &str, module: &Module, lang_version: (u8, u8)) {
    let info = Validator::new(ValidationFlags::all(), msl::supported_capabilities()).validate(module).unwrap();
    let target = |(slot, (binding, _))| {
        let sampler = Some(msl::BindSamplerTarget::Resource(slot));
        (
            binding,
            msl::BindTarget { buffer: Some(slot), texture: Some(slot), sampler, mutable: true, ..Default::default() },
        )
    };
    let slots = msl::EntryPointResources {
        resources: (1..).zip(resources(module)).map(target).collect(),
        sizes_buffer: Some(0),
        ..Default::default()
    };
    let restrict = BoundsCheckPolicy::Restrict;
    let options = msl::Options {
        lang_version,
        per_entry_point_map: module.entry_points.iter().map(|entry| (entry.name.clone(), slots.clone())).collect(),
        fake_missing_bindings: false,
        bounds_check_policies: BoundsCheckPolicies {
            index: restrict,
            buffer: restrict,
            image_load: restrict,
            ..Default::default()
        },
        ..Default::default()
    };
    let lengths = resources(module).filter_map(|(binding, length)| Some((binding, length?)));
    let pipeline = msl::PipelineOptions { binding_array_length_map: lengths.collect(), ..Default::default() };
    let (text, written) =
        msl::write_string(module, &info, &options, &pipeline).unwrap_or_else(|error| panic!("{what}: {error}"));
    for name in written.entry_point_names {
        assert!(text.contains(&name.unwrap_or_else(|error| panic!("{what}: {error}"))), "{what}");
    }
}

fn assert_translates_to_hlsl(what: &str, module: &Module, shader_model: ShaderModel) {
    let info = Validator::new(ValidationFlags::all(), hlsl::supported_capabilities()).validate(module).unwrap();
    let target = |space, register| hlsl::BindTarget { space, register, ..Default::default() };
    let bind = |(binding, binding_array_size): (ResourceBinding, _)| {
        (binding, hlsl::BindTarget { binding_array_size, ..target(binding.group as u8, binding.binding) })
    };
    let samplers = |group| (hlsl::SamplerIndexBufferKey { group }, target(9, group));
    let options = hlsl::Options {
        shader_model,
        binding_map: resources(module).map(bind).collect(),
        sampler_buffer_binding_map: [0, TABLE_GROUP].map(samplers).into(),
        special_constants_binding: Some(target(8, 0)),
        fake_missing_bindings: false,
        ..Default::default()
    };
    let mut text = String::new();
    let written = hlsl::Writer::new(&mut text, &options, &Default::default()).write(module, &info, None);
    for name in written.unwrap_or_else(|error| panic!("{what}: {error}")).entry_point_names {
        assert!(text.contains(&name.unwrap_or_else(|error| panic!("{what}: {error}"))), "{what}");
    }
}

/// WebGPU's default limits are at or below those of every Metal and DirectX 12 adapter, and they are all that
/// an application's own device may have.
fn assert_fits(what: &str, module: &Module, entry: &EntryPoint, limits: &wgpu::Limits) {
    let variables =
        || module.global_variables.iter().map(|(_, variable)| (variable.space, &module.types[variable.ty].inner));
    let count = |counts: fn(AddressSpace, &TypeInner) -> bool| {
        variables().filter(|&(space, ty)| counts(space, ty)).count() as u32
    };
    let varyings = if entry.stage == Stage::Vertex { entry.outputs } else { entry.inputs };
    for (name, value, limit) in [
        (
            "uniform buffers",
            count(|space, _| space == AddressSpace::Uniform),
            limits.max_uniform_buffers_per_shader_stage,
        ),
        (
            "storage buffers",
            count(|space, _| matches!(space, AddressSpace::Storage { .. })),
            limits.max_storage_buffers_per_shader_stage,
        ),
        (
            "textures",
            count(|_, ty| matches!(ty, TypeInner::Image { .. })),
            limits.max_sampled_textures_per_shader_stage,
        ),
        ("samplers", count(|_, ty| matches!(ty, TypeInner::Sampler { .. })), limits.max_samplers_per_shader_stage),
        ("workgroup bytes", entry.workgroup_bytes, limits.max_compute_workgroup_storage_size),
        ("invocations", entry.workgroup_size.iter().product(), limits.max_compute_invocations_per_workgroup),
        (
            "varyings",
            varyings.iter().map(|varying| varying.location + 1).max().unwrap_or(0),
            limits.max_inter_stage_shader_variables,
        ),
    ] {
        assert!(value <= limit, "{what} has {value} {name}, and the limit is {limit}");
    }
}

/// The lowered module names no binding that the translator found to be out of reach.
fn assert_pruned(what: &str, lowered: &Module, module: &ShaderModule, uses: tegula_device::shader::Uses) {
    for (binding, _) in resources(lowered).filter(|(binding, _)| binding.group != VIEW_GROUP) {
        let index = module.bindings.iter().position(|declared| declared.slot == binding.binding);
        let is_used = if binding.group == TABLE_GROUP { uses.table } else { uses.bindings >> index.unwrap() & 1 == 1 };
        assert!(is_used, "{what} still names {binding:?}");
    }
}

/// The most entries of its table that the renderer names for an entry point.
fn named_entries(profile: &Profile, entry: &EntryPoint) -> usize {
    match entry.name {
        // They have many textures of their own. One reads only the core maps, and the other drops those beyond eight.
        "shade_hit" | "append_layer" => 8,
        _ => profile.capabilities().limits().table_entries_per_draw as usize,
    }
}

fn check_every_variant(profile: &Profile, metal_version: (u8, u8), shader_model: ShaderModel) {
    for &module in MODULES {
        let spread = spread_of_constants(module);
        for entry in module.entry_points {
            let table = profile.table_binding(named_entries(profile, entry));
            let source = Source::new(module, table).unwrap();
            for (place, constants) in spread.iter().enumerate() {
                let what = format!("`{}` of `{}` with {constants:?} and {table:?}", entry.name, module.name);
                let lowered = specialize(profile, &source, (module, entry), constants, place % 2 == 1).module;
                assert_translates_to_msl(&what, &lowered, metal_version);
                assert_translates_to_hlsl(&what, &lowered, shader_model);
                assert_fits(&what, &lowered, entry, &profile.limits);
                assert_pruned(&what, &lowered, module, (entry.uses)(constants));
            }
        }
    }
}

#[test]
fn every_variant_with_binding_arrays_barycentrics_and_multiview_is_pruned_translates_and_fits() {
    check_every_variant(&apple7(), (3, 0), ShaderModel::V6_1);
}

#[test]
fn every_variant_with_named_entries_and_eight_storage_buffers_is_pruned_translates_and_fits() {
    // Invariant positions came with version 2.1 of Metal's language. 5.1 is the oldest shader model that wgpu takes.
    check_every_variant(&plain_webgpu(), (2, 1), ShaderModel::V5_1);
}

#[test]
fn the_markers_that_the_renderer_does_not_call_translate() {
    const WGSL: &str = "
        @group(0) @binding(0) var image: texture_2d<f32>;
        @group(0) @binding(1) var filtering: sampler;
        @compute @workgroup_size(1) fn tile() { set_tile_pixel(0u, vec2u(), vec4f(1.0)); }
        @fragment fn fragment(@builtin(position) at: vec4f) { keep_samples(u32(query_level(image, filtering, at.xy))); }";
    static MODULE: std::sync::LazyLock<ShaderModule> =
        std::sync::LazyLock::new(|| ShaderModule { wgsl: WGSL, constants: &[], ..tegula_shading::forward::MODULE });
    let source = Source::new(&MODULE, plain_webgpu().table_binding(0)).unwrap();
    for name in ["tile", "fragment"] {
        let lowered = source.specialize(&Specialization { entry_points: vec![name], ..Default::default() });
        let module = lowered.unwrap().module;
        assert_translates_to_msl(name, &module, (2, 1));
        assert_translates_to_hlsl(name, &module, ShaderModel::V5_1);
    }
}

#[test]
fn the_devices_own_shaders_translate() {
    for (name, text) in [
        ("blit", include_str!("../resource/blit.wgsl")),
        ("sample depths", include_str!("../probe/sample_depths.wgsl")),
        ("occlusion", include_str!("../submit/occlusion.wgsl")),
        ("write back", include_str!("../submit/write_back.wgsl")),
        ("indirect", include_str!("../submit/indirect.wgsl")),
    ] {
        let module = lower::parse(name, text).unwrap();
        assert_translates_to_msl(name, &module, (2, 1));
        assert_translates_to_hlsl(name, &module, ShaderModel::V5_1);
    }
}
