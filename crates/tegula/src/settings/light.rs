//! The light that does not belong to the scene.

use glam::Vec3;
use tegula_scene::Environment;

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

/// What the scene itself does to the light that falls on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GlobalLight {
    /// Nothing blocks the environment, and no light bounces.
    #[default]
    Off,
    /// The scene blocks the environment's light. A small sun in a panorama casts sharp shadows.
    Occluded,
    /// That, and the light of the environment, the lights and emissive surfaces bounces.
    Bounced,
}
