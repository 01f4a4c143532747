//! The largest things that a device accepts.

/// The largest things that a device accepts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Width and height of a texture.
    pub texture_size: u32,
    /// Layers of a texture.
    pub texture_layers: u32,
    /// Rows of texels that the host copies start at a multiple of this many bytes: 1 if they are tightly packed.
    pub texture_alignment: u32,
    /// Samples per pixel. The other count that a device takes is 1.
    pub samples: u32,
    /// Bytes in a buffer.
    pub buffer_size: u64,
    /// Bytes in the part of a buffer that one binding covers.
    pub binding_size: u64,
    /// A bound range starts at a multiple of this many bytes.
    pub binding_alignment: u64,
    /// Storage buffers that a shader stage binds.
    pub storage_buffers: u32,
    /// Samplers that a shader stage binds.
    pub samplers: u32,
    /// Colour targets of a subpass.
    pub color_targets: u32,
    /// Bytes that one sample of a subpass's colour targets takes.
    pub color_target_bytes: u32,
    /// Workgroups of a dispatch along one axis.
    pub workgroups: u32,
    /// Invocations of a workgroup.
    pub workgroup_invocations: u32,
    /// Bytes of `var<workgroup>` memory that an entry point uses.
    pub workgroup_memory: u32,
    /// Bytes of persistent memory per tile: 0 without tile shaders.
    pub tile_memory: u32,
    /// Views that one draw produces: 1 without vertex amplification.
    pub amplification_count: u32,
    /// Entries of a texture table.
    pub table_entries: u32,
    /// Entries of a texture table that one draw may name, where tables are emulated.
    pub table_entries_per_draw: u32,
}

impl Limits {
    /// Every limit with the name of its field.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        // The pattern has no `..`, so a field that is missing from the list does not compile.
        macro_rules! named {
            ($($field:ident),*) => {{
                let Self { $($field),* } = *self;
                [$((stringify!($field), u64::from($field))),*].into_iter()
            }};
        }
        named!(
            texture_size,
            texture_layers,
            texture_alignment,
            samples,
            buffer_size,
            binding_size,
            binding_alignment,
            storage_buffers,
            samplers,
            color_targets,
            color_target_bytes,
            workgroups,
            workgroup_invocations,
            workgroup_memory,
            tile_memory,
            amplification_count,
            table_entries,
            table_entries_per_draw
        )
    }
}

impl Default for Limits {
    /// What WebGPU promises of every adapter.
    fn default() -> Self {
        Self {
            texture_size: 8192,
            texture_layers: 256,
            texture_alignment: 1,
            samples: 4,
            buffer_size: 256 << 20,
            binding_size: 128 << 20,
            binding_alignment: 256,
            storage_buffers: 8,
            samplers: 16,
            color_targets: 8,
            color_target_bytes: 32,
            workgroups: 65535,
            workgroup_invocations: 256,
            workgroup_memory: 16 << 10,
            tile_memory: 0,
            amplification_count: 1,
            table_entries: 1 << 20,
            table_entries_per_draw: 12,
        }
    }
}
