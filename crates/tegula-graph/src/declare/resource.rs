//! The resources of a frame.

use tegula_device::{Buffer, Format, TILE_SIZE, Texture, TextureDescriptor};

use super::Part;

/// The pixels of a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub(crate) size: [u32; 2],
    pub(crate) layers: u32,
}

impl Extent {
    /// Columns, rows and layers of tiles.
    pub(crate) fn tiles(self) -> [u32; 3] {
        [self.size[0].div_ceil(TILE_SIZE), self.size[1].div_ceil(TILE_SIZE), self.layers]
    }
}

#[derive(Debug)]
pub(crate) enum Resource {
    /// Its usage is `Target`, until the plan makes it memoryless or a storage texture.
    Texture(TextureDescriptor),
    Buffer {
        name: String,
        bytes: u64,
        is_zeroed: bool,
    },
    TileBuffer {
        name: String,
        extent: Extent,
        bytes_per_tile: u32,
    },
    ImportedTexture(Texture),
    ImportedBuffer(Buffer),
}

impl Resource {
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Texture(descriptor) => &descriptor.label,
            Self::Buffer { name, .. } | Self::TileBuffer { name, .. } => name,
            Self::ImportedTexture(texture) => texture.label(),
            Self::ImportedBuffer(buffer) => buffer.label(),
        }
    }

    pub(crate) fn descriptor(&self) -> Option<&TextureDescriptor> {
        match self {
            Self::Texture(descriptor) => Some(descriptor),
            Self::ImportedTexture(texture) => Some(texture.descriptor()),
            _ => None,
        }
    }

    pub(crate) fn is_imported(&self) -> bool {
        matches!(self, Self::ImportedTexture(_) | Self::ImportedBuffer(_))
    }

    /// Whether its first writer finds zeros.
    pub(crate) fn is_zeroed(&self) -> bool {
        matches!(self, Self::Buffer { is_zeroed: true, .. } | Self::TileBuffer { .. })
    }

    /// Its numbers of levels and layers.
    pub(crate) fn images(&self) -> [u32; 2] {
        self.descriptor().map_or([1, 1], |descriptor| [descriptor.levels, descriptor.layers])
    }

    /// What it takes if it is in main memory.
    pub(crate) fn bytes(&self) -> u64 {
        let in_words = |bytes: u64| bytes.checked_next_multiple_of(4).unwrap_or(u64::MAX);
        match self {
            Self::Texture(descriptor) => descriptor.bytes(),
            Self::Buffer { bytes, .. } => in_words(*bytes),
            Self::TileBuffer { extent, bytes_per_tile, .. } => in_words(
                extent.tiles().map(u64::from).into_iter().fold(u64::from(*bytes_per_tile), u64::saturating_mul),
            ),
            Self::ImportedTexture(texture) => texture.descriptor().bytes(),
            Self::ImportedBuffer(buffer) => buffer.size(),
        }
    }

    /// Bytes of one sample of a texture, with its stencil.
    pub(crate) fn bytes_per_sample(&self) -> u32 {
        self.descriptor()
            .map_or(0, |texture| texture.format.bytes_per_texel() + u32::from(texture.format.has_stencil()))
    }

    /// Bytes of the first level of a texture's part.
    pub(crate) fn bytes_of(&self, part: Part) -> u64 {
        self.descriptor().map_or(0, |descriptor| {
            let [width, height] = descriptor.level_size(part.levels.start);
            [width, height, part.layers.len(), descriptor.samples, self.bytes_per_sample()]
                .map(u64::from)
                .iter()
                .product()
        })
    }
}

/// What two textures must have in common for one to stand in for the other.
pub(crate) fn shape(texture: &TextureDescriptor) -> (Format, [u32; 2], [u32; 3]) {
    (texture.format, texture.size, [texture.levels, texture.layers, texture.samples])
}
