//! Everything about a picture but the scene and the view.

use glam::Vec3;
use tegula_scene::{Environment, Light};
use tegula_shading::shadows::MOST_CASCADES;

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
    /// Whether the sun, or else the strongest directional light, and the four strongest point and spot lights cast
    /// shadows. By default they do.
    pub shadows: bool,
    /// The sun's shadow maps for each view, from 1 to 8. By default a view gets four, or one of the whole scene where
    /// that is about as fine.
    pub cascades: Option<u32>,
    /// Whether one draw makes several views or shadow maps, where the device can. By default it does.
    pub amplify: bool,
    /// Whether small objects are drawn from simplified or authored lower levels of their meshes, and at a lower quality.
    pub lod: bool,
    /// Chooses each object's quality by its distance instead of its size on the screen, also without [`lod`](Self::lod).
    pub lod_distances: Option<LodDistances>,
    /// The quality of every object. By default it is high, unless one of the two above chooses.
    pub quality: Option<Quality>,
    /// Cuts triangles until their edges are about this many pixels long, and moves the new vertices to follow the normals
    /// and the material's height map.
    pub tessellation: Option<f32>,
    /// The most samples that a slanted texture is filtered from: from the default of 1 up to 16.
    pub anisotropy: u16,
    /// The extra outputs that each picture gets.
    pub aovs: Vec<Aov>,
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
            shadows: true,
            cascades: None,
            amplify: true,
            lod: false,
            lod_distances: None,
            quality: None,
            tessellation: None,
            anisotropy: 1,
            aovs: Vec::new(),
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
        require(
            self.cascades.is_none_or(|count| (1..=MOST_CASCADES).contains(&count)),
            "the number of cascades",
            "from 1 to 8",
        )?;
        require((1..=16).contains(&self.anisotropy), "the anisotropy", "from 1 to 16")?;
        require(
            self.tessellation.is_none_or(|pixels| (0.5..=f32::MAX).contains(&pixels)),
            "the length of tessellated edges",
            "at least half a pixel",
        )?;
        if let Some(LodDistances { medium, low, transition }) = self.lod_distances {
            let is_in_order = medium >= 0.0 && transition >= 0.0 && low - transition >= medium && low.is_finite();
            require(is_in_order, "the distances of detail", "not negative, and at least the transition apart")?;
        }
        let names_triangles = self.aovs.iter().any(|aov| matches!(aov, Aov::Primitive | Aov::Barycentric));
        let keeps_triangles = !self.lod && self.tessellation.is_none();
        require(
            keeps_triangles || !names_triangles,
            "level of detail and tessellation",
            "off for the primitive and barycentric outputs",
        )?;
        let has_sky = self.background != Background::Environment || self.has_environment();
        require(has_sky, "the environment", "a studio or a panorama to be shown as the background")
    }

    /// `None` if each object has its own.
    pub(crate) fn common_quality(&self) -> Option<Quality> {
        self.quality.or((!self.lod && self.lod_distances.is_none()).then_some(Quality::High))
    }

    /// Whether surfaces write a count in place of their radiance.
    pub(crate) fn shows_counts(&self) -> bool {
        matches!(self.debug_view, Some(DebugView::Lights | DebugView::Overdraw))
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
    /// Each object's level of detail. The hue tells the mesh: green for the finest, then through yellow, red and magenta
    /// to blue. Brightness tells the quality.
    Lod,
    /// The surfaces that cover each pixel, hidden ones too.
    Overdraw,
    /// The outlines of the tiles, over the picture.
    Tiles,
}

/// Which objects are not drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Culling {
    /// `Occlusion` for thousands of objects, else `Frustum`.
    #[default]
    Auto,
    /// All are drawn.
    None,
    /// Those outside the view. Kernels also leave out the clusters of a large mesh that are outside it or face away.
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
    /// Each object's own, which leaves gaps.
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
pub struct LodDistances {
    /// From here on it is medium.
    pub medium: f32,
    /// From here on it is low.
    pub low: f32,
    /// Over this much before each, the maps that are about to be dropped fade into their means.
    pub transition: f32,
}

/// An extra output. Each pixel holds the surface at its centre, whatever the picture's samples are. Cut-outs have their
/// holes, and blended surfaces count from an alpha of a half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aov {
    /// The distance along the view axis, in the scene's units; 0 for the background.
    Depth,
    /// The unit shading normal in the world; zeros for the background.
    Normal,
    /// The linear base colour; zeros for the background.
    Albedo,
    /// One more than the place in [`Scene::instances`](crate::Scene::instances); 0 for the background.
    Instance,
    /// The number of the triangle, line or point in its primitive; [`u32::MAX`] for the background.
    Primitive,
    /// The weights of that triangle's corners; zeros for lines, points and the background.
    Barycentric,
}

impl Aov {
    /// Every extra output.
    pub const ALL: &[Self] =
        &[Self::Depth, Self::Normal, Self::Albedo, Self::Instance, Self::Primitive, Self::Barycentric];

    /// Its name in file names.
    pub fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::Normal => "normal",
            Self::Albedo => "albedo",
            Self::Instance => "instance",
            Self::Primitive => "primitive",
            Self::Barycentric => "barycentric",
        }
    }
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
