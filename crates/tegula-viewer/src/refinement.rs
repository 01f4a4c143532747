//! The costly settings of the studio look, which a picture does without while it changes.

use std::time::Duration;

use tegula::{GlobalLight, Ground, Look, Settings};

/// A draft is drawn again in full when nothing has changed for this long.
pub(crate) const REST: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Refinement {
    global_light: GlobalLight,
    ground: Ground,
    supersample: u32,
    anisotropy: u16,
}

impl Refinement {
    pub(crate) fn of(&Settings { global_light, ground, supersample, anisotropy, .. }: &Settings) -> Self {
        Self { global_light, ground, supersample, anisotropy }
    }

    pub(crate) fn is_studio(self) -> bool {
        self == Self::of(&Settings::for_look(Look::Studio))
    }

    /// The standard look after the studio, and the studio after anything else.
    pub(crate) fn next(self) -> Self {
        Self::of(&Settings::for_look(if self.is_studio() { Look::Standard } else { Look::Studio }))
    }

    /// Global light and the ground cost little once they are computed, so a draft keeps them unless the model moves.
    pub(crate) fn draft(self, model_moves: bool) -> Self {
        let still = Self { supersample: 1, ..self };
        if model_moves { Self { global_light: GlobalLight::Off, ground: Ground::None, ..still } } else { still }
    }

    pub(crate) fn apply(self, settings: &mut Settings) {
        (settings.global_light, settings.ground) = (self.global_light, self.ground);
        (settings.supersample, settings.anisotropy) = (self.supersample, self.anisotropy);
    }
}
