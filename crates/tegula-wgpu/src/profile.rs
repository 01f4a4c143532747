//! What an adapter offers, and which way each feature is therefore carried out.

use tegula_device::shader::EntryPoint;
use tegula_device::{Capabilities, Feature, Format, Limits, Support};
use wgpu::{DownlevelFlags, Features};

use crate::convert;
use crate::lower::TableBinding;

/// The parts of WebGPU that some Vulkan drivers lack and that have no fallback here.
pub(crate) const NEEDED_DOWNLEVEL: DownlevelFlags = DownlevelFlags::COMPUTE_SHADERS
    .union(DownlevelFlags::VERTEX_STORAGE)
    .union(DownlevelFlags::FRAGMENT_WRITABLE_STORAGE)
    .union(DownlevelFlags::BASE_VERTEX)
    .union(DownlevelFlags::INDEPENDENT_BLEND)
    .union(DownlevelFlags::VIEW_FORMATS);

const TABLE_FEATURES: Features = Features::TEXTURE_BINDING_ARRAY
    .union(Features::SAMPLED_TEXTURE_AND_STORAGE_BUFFER_ARRAY_NON_UNIFORM_INDEXING)
    .union(Features::PARTIALLY_BOUND_BINDING_ARRAY);

/// Features that only widen what wgpu accepts: multisampled 32-bit formats, vertex shaders that bind a writable
/// buffer, `@early_depth_test`, indirect draws with a first instance, and swizzled views.
const WIDENING_FEATURES: Features = Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES
    .union(Features::VERTEX_WRITABLE_STORAGE)
    .union(Features::SHADER_EARLY_DEPTH_TEST)
    .union(Features::INDIRECT_FIRST_INSTANCE)
    .union(Features::TEXTURE_COMPONENT_SWIZZLE);

/// Samplers without a comparison that can differ: 2 x 2 x 3 filters and 3 x 3 wrap modes, and with
/// anisotropy 15 more filters. Some adapters have room for the former but not for all of the latter.
const LEAST_ARRAY_SAMPLERS: u32 = 12 * 9;
const MOST_ARRAY_SAMPLERS: u32 = (12 + 15) * 9;
/// Some drivers reserve a whole binding array for each table, so it is no longer than large scenes need.
const MOST_ARRAY_TEXTURES: u32 = 16_384;
/// Real scenes outgrow a shorter binding array, and naming entries per draw has no such limit.
const LEAST_ARRAY_TEXTURES: u32 = 4096;
/// Texture and sampler slots of a stage that an emulated table leaves to the shader's own bindings.
const SLOTS_KEPT_FREE: u32 = 4;
/// An emulated table tests its slots one by one, so more of them would make shaders long and slow.
const MOST_TABLE_SLOTS: u32 = 16;
/// WebGPU's default, which the renderer's kernels can fill. A binding array takes one more, for its choice of samplers.
const LEAST_STORAGE_BUFFERS: u32 = 8;
/// Tile buffers are ordinary memory, views are drawn one by one and buffers are spilled if need be. So these three are
/// the CPU device's.
const TILE_MEMORY: u32 = 4 << 20;
const MOST_VIEWS: u32 = 8;
const MOST_STORAGE_BUFFERS: u32 = 64;

/// A way of working that adapters without some optional feature take. For Tegula's tests, and no part of the API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fallback {
    /// Without binding arrays: each draw binds the entries of its texture table that it names.
    NamedTableEntries,
    /// Without transient attachments: memoryless textures have memory.
    BackedAttachments,
    /// Without timestamps: passes have no times, and the host times the command buffer.
    HostTiming,
    /// Without `depth32float-stencil8`: that format is stored with at least 24 bits of depth.
    Depth24Stencil,
    /// Without barycentrics: the vertex shader reads the indices itself, and passes on a weight for each corner.
    InterpolatedBarycentrics,
    /// Without a primitive index: the vertex shader reads the indices itself, and passes on the triangle's number.
    CountedPrimitives,
    /// Without multiview: every layered pass is drawn one layer at a time.
    OneViewAtATime,
    /// Without an indirect count: the host waits for the number of commands. Where there is room for only a few, it
    /// draws them all instead, the rest empty.
    EmptyDraws,
    /// Without multisampled arrays: each layer is a texture, and a multisampled pass is drawn one layer at a time.
    SeparateMultisampledLayers,
    /// With WebGPU's eight storage buffers to a stage: read-only ones beyond those are copied into one.
    SpilledBuffers,
}

impl Fallback {
    /// Every fallback.
    pub fn all() -> impl Iterator<Item = Self> {
        [
            Self::NamedTableEntries,
            Self::BackedAttachments,
            Self::HostTiming,
            Self::Depth24Stencil,
            Self::InterpolatedBarycentrics,
            Self::CountedPrimitives,
            Self::OneViewAtATime,
            Self::EmptyDraws,
            Self::SeparateMultisampledLayers,
            Self::SpilledBuffers,
        ]
        .into_iter()
    }

    /// The features without which this fallback is taken.
    fn stands_in_for(self) -> Features {
        match self {
            Self::NamedTableEntries => TABLE_FEATURES,
            Self::BackedAttachments | Self::SpilledBuffers => Features::empty(),
            Self::HostTiming => Features::TIMESTAMP_QUERY,
            Self::Depth24Stencil => Features::DEPTH32FLOAT_STENCIL8,
            Self::InterpolatedBarycentrics => Features::SHADER_BARYCENTRICS,
            Self::CountedPrimitives => Features::PRIMITIVE_INDEX,
            Self::OneViewAtATime => Features::MULTIVIEW,
            Self::EmptyDraws => Features::MULTI_DRAW_INDIRECT_COUNT,
            Self::SeparateMultisampledLayers => Features::MULTISAMPLE_ARRAY,
        }
    }
}

/// Those of the `offered` features that the device uses.
pub(crate) fn wanted_features(offered: Features, forced: &[Fallback]) -> Features {
    Fallback::all()
        .filter(|fallback| !forced.contains(fallback) && offered.contains(fallback.stands_in_for()))
        .fold(offered & WIDENING_FEATURES, |wanted, fallback| wanted | fallback.stands_in_for())
}

/// The `offered` limits, as far as the device uses them.
pub(crate) fn wanted_limits(mut offered: wgpu::Limits, forced: &[Fallback]) -> wgpu::Limits {
    if forced.contains(&Fallback::SpilledBuffers) {
        for buffers in [
            &mut offered.max_storage_buffers_per_shader_stage,
            &mut offered.max_storage_buffers_in_vertex_stage,
            &mut offered.max_storage_buffers_in_fragment_stage,
        ] {
            *buffers = LEAST_STORAGE_BUFFERS.min(*buffers);
        }
    }
    offered
}

fn storage_buffers_of(limits: &wgpu::Limits) -> u32 {
    let in_draws = limits.max_storage_buffers_in_vertex_stage.min(limits.max_storage_buffers_in_fragment_stage);
    limits.max_storage_buffers_per_shader_stage.min(in_draws)
}

/// The choices that follow from a wgpu device's features and limits.
#[derive(Debug)]
pub(crate) struct Profile {
    pub(crate) features: Features,
    pub(crate) limits: wgpu::Limits,
    /// How tables are bound, if there are binding arrays that are long enough.
    pub(crate) table_array: Option<TableBinding>,
    pub(crate) transient_attachments: bool,
    transient_saves_memory: bool,
    pub(crate) downlevel: DownlevelFlags,
}

impl Profile {
    pub(crate) fn new(
        offered: Features,
        limits: wgpu::Limits,
        transient_saves_memory: bool,
        forced: &[Fallback],
    ) -> Self {
        let features = wanted_features(offered, forced);
        let samplers = limits.max_binding_array_sampler_elements_per_shader_stage.min(MOST_ARRAY_SAMPLERS);
        // The limit on array elements counts the samplers too.
        let textures = limits.max_binding_array_elements_per_shader_stage.saturating_sub(samplers);
        let arrays = features.contains(TABLE_FEATURES)
            && textures >= LEAST_ARRAY_TEXTURES
            && samplers >= LEAST_ARRAY_SAMPLERS
            && storage_buffers_of(&limits) > LEAST_STORAGE_BUFFERS;
        let array = TableBinding::Array { textures: textures.min(MOST_ARRAY_TEXTURES), samplers };
        let transient_attachments = !forced.contains(&Fallback::BackedAttachments);
        Self {
            features,
            limits,
            table_array: arrays.then_some(array),
            transient_attachments,
            transient_saves_memory,
            downlevel: DownlevelFlags::all(),
        }
    }

    pub(crate) fn has_timestamps(&self) -> bool {
        self.features.contains(Features::TIMESTAMP_QUERY)
    }

    pub(crate) fn has_indirect_count(&self) -> bool {
        self.features.contains(Features::MULTI_DRAW_INDIRECT_COUNT)
    }

    /// Whether `entry` has built-in inputs that the adapter cannot give it.
    pub(crate) fn lacks_inputs_of(&self, entry: &EntryPoint) -> bool {
        (entry.reads_barycentrics && !self.features.contains(Features::SHADER_BARYCENTRICS))
            || (entry.reads_primitive_index && !self.features.contains(Features::PRIMITIVE_INDEX))
    }

    /// Whether one wgpu texture can have several layers with this many samples.
    pub(crate) fn has_arrays_with(&self, samples: u32) -> bool {
        samples == 1 || self.features.contains(Features::MULTISAMPLE_ARRAY)
    }

    /// The most views that the adapter offers to draw at once, with this many samples.
    pub(crate) fn multiview_count(&self, samples: u32) -> u32 {
        let is_offered = self.features.contains(Features::MULTIVIEW) && self.has_arrays_with(samples);
        if is_offered { self.limits.max_multiview_view_count.max(1) } else { 1 }
    }

    /// The wgpu format that holds `format` on this device.
    pub(crate) fn format(&self, format: Format) -> wgpu::TextureFormat {
        if format.has_stencil() && !self.features.contains(Features::DEPTH32FLOAT_STENCIL8) {
            wgpu::TextureFormat::Depth24PlusStencil8
        } else {
            convert::format(format)
        }
    }

    /// How a table is bound for a draw that names this many of its entries.
    pub(crate) fn table_binding(&self, named: usize) -> TableBinding {
        // Slots come in fours, so that materials with similar numbers of maps share a pipeline.
        self.table_array.unwrap_or(TableBinding::Slots((named as u32).max(1).next_multiple_of(4)))
    }

    /// The storage buffers that every stage can bind.
    pub(crate) fn storage_buffers(&self) -> u32 {
        storage_buffers_of(&self.limits)
    }

    pub(crate) fn binding_alignment(&self) -> u64 {
        self.limits.min_storage_buffer_offset_alignment.max(self.limits.min_uniform_buffer_offset_alignment).into()
    }

    pub(crate) fn capabilities(&self) -> Capabilities {
        let native_if = |native| if native { Support::Native } else { Support::Emulated };
        let only_if = |native| if native { Support::Native } else { Support::Absent };
        let has_indirect = self.features.contains(Features::INDIRECT_FIRST_INSTANCE);
        let indirect = if has_indirect { Support::Emulated } else { Support::Absent };
        let features = [
            (Feature::IndirectCommands, indirect),
            (Feature::Tessellation, indirect),
            (Feature::AnisotropicFiltering, only_if(self.downlevel.contains(DownlevelFlags::ANISOTROPIC_FILTERING))),
            (Feature::CubeArrays, only_if(self.downlevel.contains(DownlevelFlags::CUBE_ARRAY_TEXTURES))),
            (Feature::SwizzledViews, only_if(self.features.contains(Features::TEXTURE_COMPONENT_SWIZZLE))),
            (Feature::ReadWriteTextures, Support::Native),
            (Feature::LevelQueries, Support::Emulated),
            (Feature::TextureTables, native_if(self.table_array.is_some())),
            (Feature::MemorylessAttachments, native_if(self.transient_attachments && self.transient_saves_memory)),
            (Feature::ProgrammableBlending, Support::Emulated),
            (Feature::TileShaders, Support::Emulated),
            (Feature::PassesWithoutAttachments, Support::Emulated),
            (Feature::DepthResolve, Support::Emulated),
            (Feature::LayeredRendering, Support::Emulated),
            (Feature::MultipleViewports, Support::Emulated),
            // Multiview serves only some passes, and whether it works is not known before the first of them.
            (Feature::VertexAmplification, Support::Emulated),
            (Feature::Barycentrics, native_if(self.features.contains(Features::SHADER_BARYCENTRICS))),
            (Feature::PrimitiveId, native_if(self.features.contains(Features::PRIMITIVE_INDEX))),
            (Feature::OcclusionQueries, Support::Emulated),
            (Feature::Stencil, native_if(self.features.contains(Features::DEPTH32FLOAT_STENCIL8))),
            (Feature::PassTimes, only_if(self.has_timestamps())),
        ];
        Capabilities::new(self.device_limits(), features)
    }

    fn device_limits(&self) -> Limits {
        let offered = &self.limits;
        let mut limits = Limits::default();
        limits.texture_size = offered.max_texture_dimension_2d;
        limits.texture_layers = offered.max_texture_array_layers;
        limits.buffer_size = offered.max_buffer_size / 4 * 4;
        limits.binding_size = offered.max_storage_buffer_binding_size.min(limits.buffer_size);
        limits.binding_alignment = self.binding_alignment();
        limits.storage_buffers = MOST_STORAGE_BUFFERS;
        limits.samplers = offered.max_samplers_per_shader_stage;
        limits.color_targets = offered.max_color_attachments;
        limits.color_target_bytes = offered.max_color_attachment_bytes_per_sample;
        limits.workgroups = offered.max_compute_workgroups_per_dimension;
        limits.workgroup_invocations = offered.max_compute_invocations_per_workgroup;
        limits.workgroup_memory = offered.max_compute_workgroup_storage_size;
        (limits.tile_memory, limits.amplification_count) = (TILE_MEMORY, MOST_VIEWS);
        let slots = offered.max_samplers_per_shader_stage.min(offered.max_sampled_textures_per_shader_stage);
        limits.table_entries_per_draw = slots.saturating_sub(SLOTS_KEPT_FREE).min(MOST_TABLE_SLOTS) / 4 * 4;
        if let Some(TableBinding::Array { textures, .. }) = self.table_array {
            // The last element stands for every entry past the end.
            limits.table_entries = textures - 1;
        }
        limits
    }
}
