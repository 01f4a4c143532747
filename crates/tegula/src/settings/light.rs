//! The light that does not belong to the scene.

use glam::{DMat3, DVec3, Vec3};
use tegula_scene::{Environment, Scene};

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
    /// From above and to the left of the automatic view, where the studio has its brightest soft box. Unlike
    /// any other direction, it turns with [`Settings::world_up`](crate::Settings::world_up).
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
    /// A picture of the surroundings, with the sky at its top and +X in its middle.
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

/// The axis that points to the sky. It turns cameras and light, and never a coordinate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WorldUp {
    /// +Y, with +Z as the front.
    #[default]
    Y,
    /// +Z, with -Y as the front.
    Z,
    /// Z for a scene from an STL or 3MF file, and otherwise Y.
    Auto,
}

impl WorldUp {
    /// The direction that it comes to in a scene.
    pub fn direction(self, scene: &Scene) -> DVec3 {
        if self == Self::Z || (self == Self::Auto && scene.is_z_up()) { DVec3::Z } else { DVec3::Y }
    }

    /// From the space in which +Y is up and +Z is the front.
    pub(crate) fn world_from_upright(self, scene: &Scene) -> DMat3 {
        let up = self.direction(scene);
        DMat3::from_cols(DVec3::X, up, DVec3::X.cross(up))
    }
}

/// What lies under the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ground {
    /// Nothing.
    #[default]
    None,
    /// An unseen floor that shows only the scene's shadow, over the background or in alpha. It is in no extra output.
    Shadow,
}
