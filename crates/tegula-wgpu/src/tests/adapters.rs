//! What the device makes of the features and limits that wgpu 31's Metal and DirectX 12 back ends report.
//!
//! The figures are from `src/metal/adapter.rs` and `src/dx12/adapter.rs` of wgpu-hal. Where one is left out,
//! WebGPU's default stands in for it, which both back ends reach or exceed.

use tegula_device::{Feature, Format, Support};
use wgpu::{Features, Limits, TextureFormatFeatureFlags as Flags, TextureUsages};

use crate::convert::FORMATS;
use crate::lower::TableBinding;
use crate::pipeline::COUNT_FORMAT;
use crate::profile::Profile;

/// What both back ends offer on every adapter.
const ALWAYS: Features = Features::DEPTH32FLOAT_STENCIL8.union(Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES);
/// What Metal 3 with tier 2 argument buffers offers besides, and DirectX 12 with resource binding tier 3.
const RECENT: Features = Features::TEXTURE_BINDING_ARRAY
    .union(Features::SAMPLED_TEXTURE_AND_STORAGE_BUFFER_ARRAY_NON_UNIFORM_INDEXING)
    .union(Features::PARTIALLY_BOUND_BINDING_ARRAY)
    .union(Features::TIMESTAMP_QUERY)
    .union(Features::VERTEX_WRITABLE_STORAGE)
    .union(Features::SHADER_EARLY_DEPTH_TEST)
    .union(Features::SHADER_BARYCENTRICS)
    .union(Features::PRIMITIVE_INDEX)
    .union(Features::MULTIVIEW)
    .union(Features::MULTISAMPLE_ARRAY)
    .union(Features::TEXTURE_COMPONENT_SWIZZLE)
    .union(Features::INDIRECT_FIRST_INSTANCE);

fn profile(features: Features, [elements, sampler_elements]: [u32; 2], is_tiled: bool) -> Profile {
    let buffers = if elements > 0 { 29 } else { 8 };
    let limits = Limits {
        max_binding_array_elements_per_shader_stage: elements,
        max_binding_array_sampler_elements_per_shader_stage: sampler_elements,
        max_storage_buffers_per_shader_stage: buffers,
        max_storage_buffers_in_vertex_stage: buffers,
        max_storage_buffers_in_fragment_stage: buffers,
        max_multiview_view_count: 8,
        ..Limits::default()
    };
    Profile::new(features, limits, is_tiled, &[])
}

pub(super) fn apple7() -> Profile {
    profile(ALWAYS | RECENT, [1_000_000, 996], true)
}

pub(super) fn plain_webgpu() -> Profile {
    profile(Features::empty(), [0, 0], false)
}

#[test]
fn each_kind_of_adapter_gets_the_best_that_it_offers() {
    use Support::{Absent, Emulated, Native};
    for (name, profile, expected) in [
        ("Apple7", apple7(), [Native, Native, Native]),
        ("Apple6", profile(ALWAYS | RECENT, [1_000_000, 128], true), [Native, Native, Native]),
        ("Apple4", profile(ALWAYS, [96, 16], true), [Emulated, Native, Absent]),
        ("arrays of 16 samplers", profile(ALWAYS | RECENT, [1_000_000, 16], false), [Emulated, Emulated, Native]),
        ("DirectX tier 3", profile(ALWAYS | RECENT, [1_000_000, 2048], false), [Native, Emulated, Native]),
        (
            "DirectX tier 1",
            profile(ALWAYS | Features::TIMESTAMP_QUERY, [1_000_000, 2048], false),
            [Emulated, Emulated, Native],
        ),
        ("plain WebGPU", plain_webgpu(), [Emulated, Emulated, Absent]),
    ] {
        let capabilities = profile.capabilities();
        let features = [Feature::TextureTables, Feature::MemorylessAttachments, Feature::PassTimes];
        assert_eq!(features.map(|feature| capabilities.support(feature)), expected, "{name}");
        assert_eq!(capabilities.limits().table_entries_per_draw, 12, "{name}");
        if let Some(TableBinding::Array { textures, samplers }) = profile.table_array {
            assert!(textures + samplers <= profile.limits.max_binding_array_elements_per_shader_stage, "{name}");
            assert!(samplers <= profile.limits.max_binding_array_sampler_elements_per_shader_stage, "{name}");
        }
    }
}

#[test]
fn no_feature_is_used_that_metal_or_directx_never_offer() {
    // Only DirectX has the count, and only Metal multisampled arrays.
    assert_eq!(profile(Features::all(), [0, 0], false).features, ALWAYS | RECENT | Features::MULTI_DRAW_INDIRECT_COUNT);
}

#[test]
fn every_adapter_does_with_each_format_what_the_api_allows() {
    for profile in [apple7(), plain_webgpu()] {
        for &(format, _) in FORMATS {
            let held_as = profile.format(format);
            assert!(profile.features.contains(held_as.required_features()), "{format:?}");
            let promised = held_as.guaranteed_format_features(profile.features);
            let usages =
                TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::TRANSIENT_ATTACHMENT;
            assert!(promised.allowed_usages.contains(usages), "{format:?}");
            let filters = Flags::FILTERABLE | Flags::BLENDABLE | Flags::MULTISAMPLE_X4 | Flags::MULTISAMPLE_RESOLVE;
            assert_eq!(promised.flags.contains(filters), format.is_filterable(), "{format:?}");
            let depends_on_adapter =
                [Format::Rg32Float, Format::Rgba32Float, Format::R32Uint, Format::Rg32Uint, Format::Rgba32Uint];
            assert_eq!(promised.flags.contains(Flags::MULTISAMPLE_X4), !depends_on_adapter.contains(&format));
        }
    }
    let counts = COUNT_FORMAT.guaranteed_format_features(Features::empty());
    assert!(counts.flags.contains(Flags::BLENDABLE | Flags::MULTISAMPLE_X4));
}
