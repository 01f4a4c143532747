//! What the passes of one frame are given.

mod draws;
mod host_culling;

pub(crate) use draws::{Draws, KernelDraws};
pub(crate) use host_culling::DrawList;
use tegula_device::{Bindings, Device, Format, TILE_SIZE, TextureView};
use tegula_shading::{tone, view};

use crate::resident::Current;
use crate::view::Camera;
use crate::{DebugView, Settings, ToneMap};

pub(crate) struct Frame<'a> {
    pub device: &'a Device,
    pub settings: &'a Settings,
    pub camera: Camera,
    pub resident: Current<'a>,
    pub draws: Draws<'a>,
    /// Where the finished picture goes.
    pub target: TextureView,
}

impl Frame<'_> {
    /// The bindings that every pass starts from.
    pub(crate) fn bindings(&self) -> Bindings {
        let exposure = if self.shows_counts() { 0.0 } else { self.settings.exposure };
        Bindings::new().bytes(view::VIEW, &self.camera.uniform(exposure))
    }

    /// The picture's columns and rows of tiles.
    pub(crate) fn tiles(&self) -> [u32; 2] {
        self.target.size().map(|side| side.div_ceil(TILE_SIZE))
    }

    pub(crate) fn tile_count(&self) -> u64 {
        self.tiles().map(u64::from).iter().product()
    }

    pub(crate) fn is_multisampled(&self) -> bool {
        self.settings.msaa > 1
    }

    /// Whether surfaces write a count in place of their radiance.
    fn shows_counts(&self) -> bool {
        matches!(self.settings.debug_view, Some(DebugView::Lights | DebugView::Overdraw))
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
        match self.curve() {
            tone::CURVE_LINEAR => tone::CURVE_LINEAR,
            _ if self.shows_counts() => tone::CURVE_HEAT,
            _ if self.resident.scene.styles.are_all_unlit() => tone::CURVE_CLAMP,
            curve => curve,
        }
    }
}
