//! How a scene is drawn: the technique, culling and detail.

use std::fmt;

/// How surfaces meet their lights. All techniques give the same picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Technique {
    /// The fastest that the device can run.
    #[default]
    Auto,
    /// Surfaces are shaded as they are drawn, and try every light. It is what `Auto` comes to for a few lights in a
    /// family without light lists.
    Forward,
    /// Surfaces are drawn to a G-buffer, and then each light as a volume.
    Deferred,
    /// Surfaces are drawn to a G-buffer, which is lit from each tile's list of the lights between its depths.
    TiledDeferred,
    /// A depth prepass gives each tile its list of lights, and surfaces are shaded from it as they are drawn.
    TiledForward,
    /// Tiles cut into depth slices list their lights, and surfaces are shaded from those lists as they are drawn.
    ClusteredForward,
    /// Only ids, barycentrics and depth are drawn. Then each pixel rebuilds its surface and is shaded once.
    Visibility,
}

impl Technique {
    /// Its name in reports, such as `tiled-deferred`. It also prints as that.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Forward => "forward",
            Self::Deferred => "deferred",
            Self::TiledDeferred => "tiled-deferred",
            Self::TiledForward => "tiled-forward",
            Self::ClusteredForward => "clustered-forward",
            Self::Visibility => "visibility",
        }
    }
}

impl fmt::Display for Technique {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Which objects are not drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Culling {
    /// `Occlusion` for thousands of objects, else `Frustum`.
    #[default]
    Auto,
    /// All are drawn.
    None,
    /// Those outside the view. Kernels also leave out the meshlets of a large mesh that are outside it or face away.
    Frustum,
    /// Also those behind large opaque ones. Without indirect commands it is `Frustum`.
    Occlusion,
}

/// Which slots of the indirect command buffer the culling kernel fills.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CommandEncoding {
    /// The next free ones.
    #[default]
    Packed,
    /// Each object's own, which leaves gaps for an optimize step to remove.
    Sparse,
}

/// Which maps are sampled. The others are replaced by their means. Cut-outs and emission keep their maps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// None.
    Low,
    /// Base colour and the environment's.
    Medium,
    /// Also normal, metallic, roughness and occlusion.
    High,
}

/// The distances from the eye to a model's middle at which its quality falls, in the scene's units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LodDistances {
    /// From here on it is medium.
    pub medium: f32,
    /// From here on it is low.
    pub low: f32,
    /// Over this much before each, the maps that are about to be dropped fade into their means.
    pub transition: f32,
}

impl LodDistances {
    /// The distances as they are given. [`Settings::validate`](crate::Settings::validate) checks their order.
    pub fn new(medium: f32, low: f32, transition: f32) -> Self {
        Self { medium, low, transition }
    }
}
