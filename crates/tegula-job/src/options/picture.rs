//! What the picture looks like: its size, its lights and its tones.

use std::path::PathBuf;

use clap::Args;
use tegula::scene::{Environment, LoadError, load_point_lights};
use tegula::{
    Aov, Background, DebugView, EnvironmentLight, GlobalLight, Ground, PointSize, Settings, Shading, Sun, ToneMap,
};

use super::values::{
    BACKGROUNDS, DEFAULT, Exposure, SWITCH, Span, aov_names, aovs, background, color, exposure, on_or_off, one_of,
    point_size, size, span, sun, word_for,
};

/// The values of `--debug-view`.
pub const DEBUG_VIEWS: [(&str, DebugView); 4] = [
    ("lights", DebugView::Lights),
    ("lod", DebugView::Lod),
    ("overdraw", DebugView::Overdraw),
    ("tiles", DebugView::Tiles),
];

const SAMPLE_COUNTS: [(&str, u32); 2] = [("1", 1), ("4", 4)];
const TONE_MAPS: [(&str, ToneMap); 3] =
    [("neutral", ToneMap::Neutral), ("aces", ToneMap::Aces), ("none", ToneMap::None)];

/// The words of `--global-light`.
pub const GLOBAL_LIGHTS: [(&str, GlobalLight); 3] =
    [("off", GlobalLight::Off), ("occluded", GlobalLight::Occluded), ("bounced", GlobalLight::Bounced)];

/// The words of `--ground`.
pub const GROUNDS: [(&str, Ground); 2] = [("none", Ground::None), ("shadow", Ground::Shadow)];

/// Under its own name, or clap would take it for an option that is given several times.
type AovList = Vec<Aov>;

#[derive(Args)]
#[command(next_help_heading = "Picture and light")]
pub(crate) struct PictureOptions {
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = format!("{}x{}", DEFAULT.size[0], DEFAULT.size[1]), value_parser = size)]
    size: [u32; 2],
    /// Samples per pixel
    #[arg(long, default_value_t = DEFAULT.msaa, value_parser = one_of(SAMPLE_COUNTS))]
    msaa: u32,
    /// Draw colour with N times the pixels along each side, and average them; up to 8
    #[arg(long, value_name = "N", default_value_t = DEFAULT.supersample)]
    supersample: u32,
    /// `transparent`, `environment` or '#rrggbb'
    #[arg(long, default_value = word_for(&BACKGROUNDS, DEFAULT.background), value_parser = background)]
    background: Background,
    /// `studio`, `none` or an equirectangular .hdr or .exr file
    #[arg(long, value_name = "studio|none|FILE", default_value = "studio")]
    environment: PathBuf,
    /// Turn the environment, counter-clockwise seen from above. A range A..B is drawn from for each view
    #[arg(long, value_name = "DEGREES", default_value = DEFAULT.environment_rotation.to_string())]
    #[arg(value_parser = span, allow_hyphen_values = true)]
    pub environment_rotation: Span,
    /// Multiply the environment's light
    #[arg(long, value_name = "X", default_value_t = DEFAULT.environment_intensity, allow_hyphen_values = true)]
    environment_intensity: f32,
    /// The way that the sun's light travels, or `none` [default: a key light, unless the model has lights]
    #[arg(long, value_name = "X,Y,Z", value_parser = sun, allow_hyphen_values = true)]
    sun: Option<Sun>,
    #[arg(help = format!("The sun's illuminance [default: {}]", DEFAULT.sun_intensity))]
    #[arg(long, value_name = "LUX", allow_hyphen_values = true)]
    sun_intensity: Option<f32>,
    /// A JSON list of {position, color, intensity, range}
    #[arg(long, value_name = "FILE")]
    point_lights: Option<PathBuf>,
    /// Whether the model's own lights shine
    #[arg(long, default_value = word_for(&SWITCH, DEFAULT.model_lights))]
    #[arg(value_parser = on_or_off(), action = clap::ArgAction::Set)]
    model_lights: bool,
    /// Whether the model blocks the environment's light, and whether all light also bounces
    #[arg(long, default_value = word_for(&GLOBAL_LIGHTS, DEFAULT.global_light), value_parser = one_of(GLOBAL_LIGHTS))]
    global_light: GlobalLight,
    /// `shadow` is an unseen floor that shows the model's shadow, also in alpha
    #[arg(long, default_value = word_for(&GROUNDS, DEFAULT.ground), value_parser = one_of(GROUNDS))]
    ground: Ground,
    /// `unlit` shows stored colours as they are, as scans want
    #[arg(long, default_value = "lit", value_parser = one_of([("lit", Shading::Lit), ("unlit", Shading::Unlit)]))]
    shading: Shading,
    /// Give everything one matte material of this colour
    #[arg(long, value_name = "#rrggbb", value_parser = color)]
    clay: Option<[u8; 3]>,
    /// The side of a point; `auto` closes the gaps between neighbours
    #[arg(long, value_name = "PIXELS|auto", default_value = "2", value_parser = point_size)]
    point_size: PointSize,
    /// Brighten, or darken if negative; `auto` meters the model's light
    #[arg(long, value_name = "STOPS|auto", default_value = DEFAULT.exposure.to_string())]
    #[arg(value_parser = exposure, allow_hyphen_values = true)]
    exposure: Exposure,
    /// The tone curve: Khronos PBR Neutral, ACES or clamping
    #[arg(long, default_value = word_for(&TONE_MAPS, DEFAULT.tone_map), value_parser = one_of(TONE_MAPS))]
    tonemap: ToneMap,
    /// Whether the sun and the four strongest point and spot lights cast shadows
    #[arg(long, default_value = word_for(&SWITCH, DEFAULT.shadows))]
    #[arg(value_parser = on_or_off(), action = clap::ArgAction::Set)]
    shadows: bool,
    /// The sun's shadow maps, up to 8 [default: 4, or one of the whole model where that is as fine]
    #[arg(long, value_name = "N")]
    cascades: Option<u32>,
    /// `off` makes only the extra outputs, and spares all that they do not need
    #[arg(long, default_value = word_for(&SWITCH, DEFAULT.color))]
    #[arg(value_parser = on_or_off(), action = clap::ArgAction::Set)]
    color: bool,
    #[arg(help = format!("Also write these: {}", aov_names(", ")))]
    #[arg(long, value_name = "NAME,...", value_parser = aovs)]
    aov: Option<AovList>,
    /// Show the lights tried at each pixel, the level of detail, the surfaces that cover it, or the tiles
    #[arg(long, value_parser = one_of(DEBUG_VIEWS))]
    debug_view: Option<DebugView>,
}

impl PictureOptions {
    /// Sets all that needs no file.
    pub(crate) fn apply(&self, settings: &mut Settings) {
        settings.size = self.size;
        settings.msaa = self.msaa;
        settings.background = self.background;
        // Whoever gives the sun an intensity wants one, also beside a model's lights.
        settings.sun = self.sun.or(self.sun_intensity.map(|_| Sun::KEY_LIGHT)).unwrap_or_default();
        settings.sun_intensity = self.sun_intensity.unwrap_or(settings.sun_intensity);
        settings.model_lights = self.model_lights;
        (settings.global_light, settings.ground, settings.supersample) =
            (self.global_light, self.ground, self.supersample);
        settings.environment_rotation = *self.environment_rotation.start() as f32;
        settings.environment_intensity = self.environment_intensity;
        (settings.shading, settings.clay, settings.point_size) = (self.shading, self.clay, self.point_size);
        if let Exposure::Stops(stops) = self.exposure {
            settings.exposure = stops;
        }
        settings.tone_map = self.tonemap;
        settings.shadows = self.shadows;
        settings.cascades = self.cascades;
        settings.color = self.color;
        settings.aovs = self.aov.clone().unwrap_or_default();
        settings.debug_view = self.debug_view;
        if self.environment.as_os_str() == "none" {
            settings.environment = EnvironmentLight::None;
        }
    }

    /// Whether the exposure is left to be found for each model.
    pub(crate) fn meters(&self) -> bool {
        self.exposure == Exposure::Auto
    }

    /// Sets the rest, which only colour needs.
    pub(crate) fn load(&self, settings: &mut Settings) -> Result<(), LoadError> {
        if !settings.color {
            return Ok(());
        }
        let is_loaded = matches!(settings.environment, EnvironmentLight::Panorama(_));
        if !is_loaded && !matches!(self.environment.to_str(), Some("studio" | "none")) {
            settings.environment = EnvironmentLight::Panorama(Environment::load(&self.environment)?);
        }
        settings.lights = self.point_lights.as_ref().map(load_point_lights).transpose()?.unwrap_or_default();
        Ok(())
    }
}
