//! Everything about a picture but the scene and the view.

use glam::Vec3;
use tegula_scene::{Environment, Light};

use crate::error::{Result, require};

/// How pictures are rendered. Any field may change between frames.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Width and height in pixels. The default is 1280 x 720.
    pub size: [u32; 2],
    /// Samples per pixel: 1, or the default of 4.
    pub msaa: u32,
    /// How surfaces meet their lights.
    pub technique: Technique,
    /// Which objects are not drawn. It never changes the picture.
    pub culling: Culling,
    /// Where the culling kernel puts its commands.
    pub command_encoding: CommandEncoding,
    /// Whether passes merge where the device allows it. By default they do. It never changes the picture.
    pub merge_passes: bool,
    /// A directional light beside the scene's own.
    pub sun: Sun,
    /// The sun's illuminance in lux. The default is 2.
    pub sun_intensity: f32,
    /// More lights, in world space.
    pub lights: Vec<Light>,
    /// Whether the scene's own lights shine. By default they do.
    pub model_lights: bool,
    /// The light that comes from all around.
    pub environment: EnvironmentLight,
    /// Brightens the picture by this many stops before the tone curve.
    pub exposure: f32,
    /// The tone curve.
    pub tone_map: ToneMap,
    /// What shows where no surface does.
    pub background: Background,
    /// Which of a material's maps are sampled.
    pub quality: Quality,
    /// From the default of 1 down to 0, fades the maps that the next lower quality lacks into their means.
    pub quality_weight: f32,
    /// What a picture's pixels hold.
    pub encoding: Encoding,
    /// Shows how the picture is made in place of, or over, the picture.
    pub debug_view: Option<DebugView>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            msaa: 4,
            technique: Technique::default(),
            culling: Culling::default(),
            command_encoding: CommandEncoding::default(),
            merge_passes: true,
            sun: Sun::default(),
            sun_intensity: 2.0,
            lights: Vec::new(),
            model_lights: true,
            environment: EnvironmentLight::default(),
            exposure: 0.0,
            tone_map: ToneMap::default(),
            background: Background::default(),
            quality: Quality::default(),
            quality_weight: 1.0,
            encoding: Encoding::default(),
            debug_view: None,
        }
    }
}

impl Settings {
    /// Checks the rules that rendering holds the settings to.
    pub fn validate(&self) -> Result<()> {
        require(!self.size.contains(&0), "the picture's width and height", "at least 1")?;
        require(matches!(self.msaa, 1 | 4), "the number of samples per pixel", "1 or 4")?;
        if let Sun::Travelling(direction) = self.sun {
            require(direction.as_dvec3().try_normalize().is_some(), "the sun's direction", "finite and not zero")?;
        }
        require((0.0..=f32::MAX).contains(&self.sun_intensity), "the sun's intensity", "finite and not negative")?;
        require(self.exposure.abs() <= 64.0, "the exposure", "from -64 to 64 stops")?;
        require((0.0..=1.0).contains(&self.quality_weight), "the quality weight", "from 0 to 1")?;
        let has_sky = self.background != Background::Environment || self.has_environment();
        require(has_sky, "the environment", "a studio or a panorama to be shown as the background")
    }

    pub(crate) fn has_environment(&self) -> bool {
        !matches!(self.environment, EnvironmentLight::None)
    }
}

/// How surfaces meet their lights. All techniques give the same picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// The fastest that the device can run.
    #[default]
    Auto,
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

/// A look at how a picture is made.
///
/// Counts are colours: none is dark grey, 1 blue, 2 cyan, 4 green, 8 yellow, 16 red, 32 magenta and 64 white. With
/// [`Encoding::Linear`] they are the numbers themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DebugView {
    /// The point and spot lights that the technique tries at each pixel.
    Lights,
    /// The surfaces that cover each pixel, hidden ones too.
    Overdraw,
    /// The outlines of the tiles, over the picture.
    Tiles,
}

/// Which objects are not drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Culling {
    /// `Occlusion` for thousands of objects on a device with native indirect commands, else `Frustum`.
    #[default]
    Auto,
    /// All are drawn.
    None,
    /// Those outside the view.
    Frustum,
    /// Also those behind large opaque ones. Without indirect commands it is `Frustum`.
    Occlusion,
}

/// Which slots of the indirect command buffer the culling kernel fills.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CommandEncoding {
    /// The next free ones.
    #[default]
    Packed,
    /// Each object's own, which leaves gaps. Small scenes are then culled in the kernel too.
    Sparse,
}

/// A white directional light.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Sun {
    /// [`Sun::KEY_LIGHT`], unless lights of the scene's own shine.
    #[default]
    Auto,
    /// No sun.
    None,
    /// A sun whose light travels this way.
    Travelling(Vec3),
}

impl Sun {
    /// From above and to the left of the automatic view, where the studio has its brightest soft box.
    pub const KEY_LIGHT: Self = Self::Travelling(Self::KEY_DIRECTION);
    pub(crate) const KEY_DIRECTION: Vec3 = Vec3::new(0.45, -0.62, -0.64);
}

/// The light that comes from all around.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum EnvironmentLight {
    /// A colourless photographic studio, built in.
    #[default]
    Studio,
    /// Darkness.
    None,
    /// A picture of the surroundings, with +X in its middle.
    Panorama(Environment),
}

/// How radiance becomes display colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToneMap {
    /// Khronos PBR Neutral, which keeps base colours and only compresses highlights.
    #[default]
    Neutral,
    /// The filmic ACES curve.
    Aces,
    /// Clamps.
    None,
}

/// What shows where no surface does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// Nothing: alpha is 0 there.
    #[default]
    Transparent,
    /// The environment.
    Environment,
    /// This sRGB colour exactly, whatever the exposure and the tone curve are.
    Color([u8; 3]),
}

/// Which maps are sampled. The others are replaced by their means. Cut-outs and emission keep their maps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quality {
    /// None.
    Low,
    /// Base colour and the environment's.
    Medium,
    /// Also normal, metallic, roughness and occlusion.
    #[default]
    High,
}

/// What a picture's pixels hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Tone-mapped 8-bit sRGB with straight alpha.
    #[default]
    Srgb8,
    /// Exposed radiance in half floats, without a tone curve and premultiplied by alpha.
    Linear,
}
