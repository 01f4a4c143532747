//! Sets of settings that go together.

use super::{EnvironmentLight, GlobalLight, Ground, PointSize, Settings, ToneMap, WorldUp};

/// How much goes into a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Look {
    /// The quickest: the key light alone, without shadows, multisampling or a tone curve.
    Plain,
    /// The defaults.
    #[default]
    Standard,
    /// The best: bounced light, a shadow on the ground, and supersampling. The command also frames the
    /// [subject](crate::Framing::Subject) and [meters](crate::Renderer::meter) the exposure.
    Studio,
}

impl Settings {
    /// The default settings, as a look changes them. The command's `--look` also chooses the framing and the exposure.
    ///
    /// A look other than the standard one may be improved in any release.
    pub fn for_look(look: Look) -> Self {
        let standard = Self::default();
        match look {
            Look::Plain => Self {
                environment: EnvironmentLight::None,
                model_lights: false,
                shadows: false,
                msaa: 1,
                tone_map: ToneMap::None,
                ..standard
            },
            Look::Standard => standard,
            Look::Studio => Self {
                global_light: GlobalLight::Bounced,
                ground: Ground::Shadow,
                supersample: 2,
                anisotropy: 8,
                world_up: WorldUp::Auto,
                point_size: PointSize::Auto,
                ..standard
            },
        }
    }
}
