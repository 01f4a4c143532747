//! What the passes of one frame are given.

mod draws;
mod transients;

pub(crate) use draws::{DrawList, Run};
use tegula_device::{Bindings, Device, Format, TextureView};
use tegula_shading::{tone, view};
pub(crate) use transients::Transients;

use crate::resident::Current;
use crate::view::Camera;
use crate::{Settings, ToneMap};

pub(crate) struct Frame<'a> {
    pub device: &'a Device,
    pub settings: &'a Settings,
    pub camera: Camera,
    pub resident: Current<'a>,
    pub draws: &'a DrawList,
    /// Where the finished picture goes.
    pub target: TextureView,
}

impl Frame<'_> {
    /// The bindings that every pass starts from.
    pub(crate) fn bindings(&self) -> Bindings {
        Bindings::new().bytes(view::VIEW, &self.camera.uniform(self.settings.exposure))
    }

    /// Whether the target holds radiance instead of display colour.
    pub(crate) fn is_linear(&self) -> bool {
        matches!(self.target.format, Format::Rgba16Float | Format::Rgba32Float)
    }

    /// The tone curve for light.
    pub(crate) fn curve(&self) -> u32 {
        match self.settings.tone_map {
            _ if self.is_linear() => tone::CURVE_LINEAR,
            ToneMap::Neutral => tone::CURVE_NEUTRAL,
            ToneMap::Aces => tone::CURVE_ACES,
            ToneMap::None => tone::CURVE_CLAMP,
        }
    }

    /// The tone curve for surfaces. Unlit colours are display colours already, so a scene of nothing else needs none.
    pub(crate) fn surface_curve(&self) -> u32 {
        if !self.is_linear() && self.resident.scene.styles.are_all_unlit() { tone::CURVE_CLAMP } else { self.curve() }
    }
}
