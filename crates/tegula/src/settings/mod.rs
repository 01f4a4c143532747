//! Everything about a picture but the scene and the view.

mod drawing;
mod light;
mod look;
mod output;
mod surfaces;

pub use drawing::{CommandEncoding, Culling, LodDistances, Quality, Technique};
use glam::DMat3;
pub use light::{EnvironmentLight, GlobalLight, Ground, Sun, WorldUp};
pub use look::Look;
pub use output::{Aov, Background, DebugView, Encoding, ToneMap};
pub use surfaces::{PointSize, Shading};
use tegula_scene::{Light, Scene};
use tegula_shading::shadows::MOST_CASCADES;

use crate::error::{Result, require};
use crate::results::{HIT, ResultType, Source, aovs};

/// How pictures are rendered. Any field may change between frames.
///
/// ```
/// let mut settings = tegula::Settings::default();
/// settings.size = [512, 512];
/// settings.background = tegula::Background::Color([255, 255, 255]);
/// settings.validate()?;
///
/// settings.msaa = 3;
/// assert!(settings.validate().is_err());
/// # Ok::<(), tegula::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Width and height in pixels. The default is 1280 x 720.
    pub size: [u32; 2],
    /// Samples per pixel: 1, or the default of 4.
    pub msaa: u32,
    /// Colour is drawn with this many times the pixels along each side, and averaged: from the default of 1 up to 8.
    pub supersample: u32,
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
    /// Whether the scene blocks the environment's light, and whether light bounces. It is computed once for all views,
    /// and again when the scene or the light changes.
    pub global_light: GlobalLight,
    /// What lies under the scene.
    pub ground: Ground,
    /// Turns the environment by this many degrees, counter-clockwise seen from above.
    pub environment_rotation: f32,
    /// Multiplies the environment's light, also where it is the background. The default is 1.
    pub environment_intensity: f32,
    /// Which way the environment and the key light stand, and views that do not say.
    pub world_up: WorldUp,
    /// Whether light falls on surfaces.
    pub shading: Shading,
    /// Gives everything one matte material of this sRGB colour. Cut-outs keep their holes.
    pub clay: Option<[u8; 3]>,
    /// How large points are. The default is 2 pixels.
    pub point_size: PointSize,
    /// Brightens the picture by this many stops before the tone curve. [`Renderer::meter`](crate::Renderer::meter)
    /// finds a value.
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
    /// Whether pictures have colour, as they do by default. Without it only the [extra outputs](Self::aovs) are made, and
    /// what they do not need is neither decoded nor drawn.
    pub color: bool,
    /// The extra outputs that each picture gets.
    pub aovs: Vec<Aov>,
    /// Whether each picture gets the [annotations](crate::Picture::annotations) of the scene's objects.
    pub annotations: bool,
    /// What a picture's pixels hold.
    pub encoding: Encoding,
    /// Shows how the picture is made in place of, or over, the picture.
    pub debug_view: Option<DebugView>,
    /// Whether a frame also tells where on which triangle each pixel is, for the flow of deformed meshes.
    pub(crate) tells_hits: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            msaa: 4,
            supersample: 1,
            technique: Technique::default(),
            culling: Culling::default(),
            command_encoding: CommandEncoding::default(),
            merge_passes: true,
            sun: Sun::default(),
            sun_intensity: 2.0,
            lights: Vec::new(),
            model_lights: true,
            environment: EnvironmentLight::default(),
            global_light: GlobalLight::default(),
            ground: Ground::default(),
            environment_rotation: 0.0,
            environment_intensity: 1.0,
            world_up: WorldUp::default(),
            shading: Shading::default(),
            clay: None,
            point_size: PointSize::default(),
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
            color: true,
            aovs: Vec::new(),
            annotations: false,
            encoding: Encoding::default(),
            debug_view: None,
            tells_hits: false,
        }
    }
}

impl Settings {
    /// Checks the rules that rendering holds the settings to.
    pub fn validate(&self) -> Result<()> {
        self.validate_all_but_lights()?;
        Ok(self.lights.iter().try_for_each(Light::validate)?)
    }

    /// Lights can be many, so a frame checks them only when they have changed.
    pub(crate) fn validate_all_but_lights(&self) -> Result<()> {
        require(!self.size.contains(&0), "the picture's width and height", "at least 1")?;
        require(matches!(self.msaa, 1 | 4), "the number of samples per pixel", "1 or 4")?;
        require((1..=8).contains(&self.supersample), "the supersampling", "from 1 to 8")?;
        if let Sun::Travelling(direction) = self.sun {
            require(direction.as_dvec3().try_normalize().is_some(), "the sun's direction", "finite and not zero")?;
        }
        require((0.0..=f32::MAX).contains(&self.sun_intensity), "the sun's intensity", "finite and not negative")?;
        require(self.environment_rotation.is_finite(), "the environment's rotation", "finite")?;
        let is_intensity = (0.0..=1e12).contains(&self.environment_intensity);
        require(is_intensity, "the environment's intensity", "from 0 to 10^12")?;
        if let PointSize::Pixels(pixels) = self.point_size {
            require((0.5..=256.0).contains(&pixels), "the size of points", "from 0.5 to 256 pixels")?;
        }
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
        require(self.color || !self.aovs.is_empty(), "an extra output", "asked for while colour is off")?;
        let names_triangles = self.results().any(|result| matches!(result.source, Source::Triangle(_)));
        let keeps_triangles = !self.lod && self.tessellation.is_none();
        require(
            keeps_triangles || !names_triangles,
            "level of detail and tessellation",
            "off for the primitive and barycentric outputs",
        )?;
        let has_sky = self.background != Background::Environment || self.has_environment();
        require(has_sky, "the environment", "a studio or a panorama to be shown as the background")
    }

    /// What a picture gets: colour, and then each extra output once, in the order of the table.
    ///
    /// For the command and the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn results(&self) -> impl Iterator<Item = &'static ResultType> + Clone {
        let asked = aovs().filter(|aov| self.aovs.contains(aov)).map(ResultType::of);
        self.color
            .then(|| ResultType::of_color(self.encoding))
            .into_iter()
            .chain(asked)
            .chain(self.tells_hits.then_some(&HIT))
    }

    /// The host's memory that one picture takes.
    ///
    /// For the command and the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn picture_bytes(&self) -> u64 {
        self.results().map(|result| (result.words(self.size) as u64).saturating_mul(4)).fold(0, u64::saturating_add)
    }

    /// `None` if each object has its own.
    pub(crate) fn common_quality(&self) -> Option<Quality> {
        self.quality.or((!self.lod && self.lod_distances.is_none()).then_some(Quality::High))
    }

    /// Whether surfaces write a count in place of their radiance.
    pub(crate) fn shows_counts(&self) -> bool {
        matches!(self.debug_view, Some(DebugView::Lights | DebugView::Overdraw))
    }

    pub(crate) fn environment_from_world(&self, scene: &Scene) -> DMat3 {
        let turn = DMat3::from_rotation_y(f64::from(self.environment_rotation).to_radians());
        (self.world_up.world_from_upright(scene) * turn).transpose()
    }

    pub(crate) fn has_environment(&self) -> bool {
        !matches!(self.environment, EnvironmentLight::None)
    }
}
