//! Features, and the families that bring each.

use std::fmt;

use super::Family;

/// Declares [`Feature`] from one row each: its variant, its name, and the first families that have it.
macro_rules! features {
    ($($(#[$doc:meta])* $variant:ident $name:literal [$($family:ident),*],)*) => {
        /// Something that a device is asked about before it is used.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Feature {
            $($(#[$doc])* $variant,)*
        }

        impl Feature {
            /// Every feature.
            pub fn all() -> impl Iterator<Item = Self> {
                [$(Self::$variant),*].into_iter()
            }

            /// Its name in running text.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The first families that have it. Empty for an optional feature, which no family promises.
            pub(super) fn promised_from(self) -> &'static [Family] {
                match self {
                    $(Self::$variant => &[$(Family::$family),*],)*
                }
            }
        }
    };
}

features! {
    /// A pass writes several colour targets, which a later one reads.
    DeferredShading "deferred shading" [Common1],
    /// Shaders pick any entry of a texture table, which is what lets a scene live in argument buffers.
    /// Where this is emulated, each draw names its entries.
    TextureTables "texture tables" [Common1],
    /// The stencil test.
    Stencil "stencil" [Common1],
    /// [`Format::Depth16Unorm`](crate::Format::Depth16Unorm).
    Depth16 "16-bit depth" [Common1],
    /// Views of one texture with and without sRGB decoding.
    SrgbViews "sRGB and linear views" [Common1],
    /// Occlusion queries that count samples.
    OcclusionQueries "counting occlusion queries" [Common1],
    /// Tiled and clustered lighting, from lists of lights that a kernel builds.
    LightLists "tiled and clustered lighting" [Common2],
    /// Indirect draws and indirect command buffers.
    IndirectCommands "indirect commands" [Common2],
    /// Tessellation by factors that a kernel computes. There is no tessellator: kernels write the new vertices, and
    /// indirect commands draw them.
    Tessellation "tessellation" [Common2],
    /// A vertex shader picks the layer that it draws to.
    LayeredRendering "layered rendering" [Common3, Mac1, Catalyst1],
    /// A vertex shader picks one of several viewports.
    MultipleViewports "multiple viewports" [Common3, Mac1, Catalyst1],
    /// Render passes that only write buffers.
    PassesWithoutAttachments "passes without attachments" [Common3],
    /// Resolving multisampled depth.
    DepthResolve "depth resolve" [Common3],
    /// Fragments read what earlier subpasses left in their own pixel.
    ProgrammableBlending "programmable blending" [Apple1],
    /// Attachments that have no memory outside the tile.
    MemorylessAttachments "memoryless attachments" [Apple1],
    /// Compute steps inside a render pass, and persistent tile memory.
    TileShaders "tile shaders" [Apple4],
    /// One draw produces several views of its vertices.
    VertexAmplification "vertex amplification" [Apple6],
    /// Fragments read their barycentric coordinates.
    Barycentrics "barycentrics" [Mac1, Apple7],
    /// Fragments read the number of their triangle.
    PrimitiveId "primitive id" [Mac1, Apple7],
    /// A report has the time of each pass.
    PassTimes "pass times" [],
    /// [`Sampler::anisotropy`](crate::Sampler::anisotropy) takes effect. Without this it is ignored.
    AnisotropicFiltering "anisotropic filtering" [],
    /// [`Format::Depth24PlusStencil8`](crate::Format::Depth24PlusStencil8).
    Depth24Stencil8 "24-bit depth with stencil" [],
    /// Fragments read their own pixel of a target that they also write, in submission order.
    RasterOrderGroups "raster order groups" [],
    /// Shaders read and write one texture, of [`Usage::Storage`](crate::Usage::Storage).
    ReadWriteTextures "read-write textures" [],
    /// A pass [chooses where its samples lie](crate::RenderPassDescriptor::sample_positions).
    SamplePositions "programmable sample positions" [],
    /// Shaders ask a texture which mip level it would read, with `query_level`.
    LevelQueries "mip level queries" [],
    /// Six square layers as a `texture_cube`, which is filtered across its edges.
    CubeTextures "cube textures" [Common1],
    /// Several cubes as a `texture_cube_array`.
    CubeArrays "cube array textures" [Common3],
    /// [`TextureView::swizzle`](crate::TextureView::swizzle).
    SwizzledViews "swizzled views" [Common3],
}

impl Feature {
    /// The first families under which a device keeps this feature when it is restricted.
    pub fn families(self) -> &'static [Family] {
        match (self, self.promised_from()) {
            (Self::RasterOrderGroups, _) => Self::ProgrammableBlending.promised_from(),
            (_, []) => &[Family::Common1],
            (_, families) => families,
        }
    }

    /// Whether a back end has it by carrying out the commands that every device must take.
    pub(super) fn comes_with_the_api(self) -> bool {
        use Feature::{CubeTextures, DeferredShading, Depth16, Depth24Stencil8, LightLists};
        use Feature::{OcclusionQueries, PassTimes, SrgbViews, Stencil};
        matches!(self, Stencil | Depth16 | Depth24Stencil8 | SrgbViews | CubeTextures)
            || matches!(self, DeferredShading | OcclusionQueries | LightLists | PassTimes)
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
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

impl fmt::Display for Support {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Native => "native",
            Self::Emulated => "emulated",
            Self::Absent => "absent",
        })
    }
}
