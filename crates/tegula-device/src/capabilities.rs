//! What a device is and what it can do.

use std::fmt;

/// Which of the two devices this is. For reports: code that renders asks for [`Capabilities`] instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceKind {
    /// Tegula's own tile-based device.
    Cpu,
    /// A graphics driver, through wgpu.
    Gpu,
}

/// How a device describes itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Which of the two devices this is.
    pub kind: DeviceKind,
    /// The processor's or adapter's name.
    pub name: String,
    /// The instruction set that shaders run with, on the CPU device.
    pub simd: Option<&'static str>,
    /// The number of worker threads, on the CPU device.
    pub threads: Option<usize>,
}

impl DeviceInfo {
    /// A description without processor details.
    pub fn new(kind: DeviceKind, name: impl Into<String>) -> Self {
        Self { kind, name: name.into(), simd: None, threads: None }
    }
}

/// Something that not every device does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// Shaders pick any entry of a texture table. Where this is emulated, each draw names its entries.
    TextureTables,
    /// Attachments that have no memory outside the tile.
    MemorylessAttachments,
    /// Fragments read what earlier subpasses left in their own pixel.
    ProgrammableBlending,
    /// Fragments read their own pixel of a target that they also write, in submission order.
    RasterOrderGroups,
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TextureTables => "texture tables",
            Self::MemorylessAttachments => "memoryless attachments",
            Self::ProgrammableBlending => "programmable blending",
            Self::RasterOrderGroups => "raster order groups",
        })
    }
}

/// How a device offers a [`Feature`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    /// The device does it.
    Native,
    /// The device gives the same result by other means.
    Emulated,
    /// Using it is an error.
    Absent,
}

/// The largest things that a device accepts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Width and height of a texture.
    pub texture_size: u32,
    /// Layers of a texture.
    pub texture_layers: u32,
    /// Bytes in a buffer.
    pub buffer_size: u64,
    /// Bytes in the part of a buffer that one binding covers.
    pub binding_size: u64,
    /// A bound range starts at a multiple of this many bytes.
    pub binding_alignment: u64,
    /// Colour targets of a subpass.
    pub color_targets: u32,
    /// Workgroups of a dispatch along one axis.
    pub workgroups: u32,
    /// Entries of a texture table that one draw may name, where tables are emulated.
    pub table_entries_per_draw: u32,
}

impl Default for Limits {
    /// What WebGPU promises of every adapter.
    fn default() -> Self {
        Self {
            texture_size: 8192,
            texture_layers: 256,
            buffer_size: 256 << 20,
            binding_size: 128 << 20,
            binding_alignment: 256,
            color_targets: 8,
            workgroups: 65535,
            table_entries_per_draw: 8,
        }
    }
}

/// The features and limits of a device.
#[derive(Clone, Debug)]
pub struct Capabilities {
    features: Vec<(Feature, Support)>,
    limits: Limits,
}

impl Capabilities {
    /// Capabilities in which every feature that is not listed is absent.
    pub fn new(limits: Limits, features: impl IntoIterator<Item = (Feature, Support)>) -> Self {
        Self { features: features.into_iter().collect(), limits }
    }

    /// How the device offers `feature`.
    pub fn support(&self, feature: Feature) -> Support {
        self.features.iter().find(|(listed, _)| *listed == feature).map_or(Support::Absent, |(_, support)| *support)
    }

    /// The device's limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn require(&self, feature: Feature) -> Result<(), crate::Violation> {
        if self.support(feature) == Support::Absent { Err(crate::Violation::Unsupported(feature)) } else { Ok(()) }
    }
}
