//! What the passes of one frame are given.

mod detail;
mod global_light;
mod host_culling;
mod shadows;
mod strips;
mod viewers;

pub(crate) use detail::Detail;
pub(crate) use global_light::{GroundShadow, Illumination, SkyMap, Sources};
pub(crate) use host_culling::DrawList;
pub(crate) use shadows::{Casting, ShadowMaps, Shadows, SunMaps};
pub(crate) use strips::Strip;
use tegula_device::{Bindings, Buffer, Device, Format, TILE_SIZE, TextureDescriptor, TextureView};
use tegula_shading::tone;
pub(crate) use viewers::Viewers;

use crate::resident::Current;
use crate::results::ResultType;
use crate::{CustomPass, DebugView, Settings, ToneMap};

/// One group of views.
pub(crate) struct Frame<'a> {
    pub device: &'a Device,
    pub settings: &'a Settings,
    pub resident: Current<'a>,
    pub viewers: Viewers,
    pub detail: Detail,
    pub shadows: Option<Shadows>,
    pub illumination: Option<Illumination>,
    /// Set if this frame has to compute that.
    pub light_sources: Option<Sources>,
    /// Set if it draws a part of a supersampled picture. The size of its `targets` is then that of its supersamples.
    pub strip: Option<Strip>,
    pub custom_passes: &'a [CustomPass],
    pub targets: Targets,
    /// `drawn_instances` of the culling kernel.
    pub drawn_instances: &'a Buffer,
}

/// Where a frame's results go. All have one size, and hold its views below each other or in layers.
#[derive(Clone)]
pub(crate) struct Targets {
    pub size: [u32; 2],
    /// The finished pictures, unless colour is off.
    pub color: Option<TextureView>,
    /// A depth buffer for the surfaces at the pixels' centres.
    pub depth_buffer: Option<TextureView>,
    pub outputs: Vec<(&'static ResultType, TextureView)>,
}

impl Frame<'_> {
    /// The bindings that every pass starts from.
    pub(crate) fn bindings(&self) -> Bindings {
        self.viewers.bindings()
    }

    /// The global light that surfaces get.
    pub(crate) fn global_light(&self) -> Option<&Illumination> {
        self.illumination.as_ref().filter(|light| light.probes.is_some())
    }

    pub(crate) fn ground(&self) -> Option<(&Illumination, &GroundShadow)> {
        self.illumination.as_ref().and_then(|light| Some((light, light.ground.as_ref()?)))
    }

    /// The part of the picture that it draws, which without supersampling is all of it.
    pub(crate) fn strip_or_whole(&self) -> Strip {
        let size = self.viewers.cameras[0].size;
        self.strip.clone().unwrap_or(Strip { factor: 1, rows: 0..size[1], size })
    }

    /// A texture that holds all its views as its targets do.
    pub(crate) fn texture(&self, name: &str, format: Format) -> TextureDescriptor {
        TextureDescriptor::new(name, format, self.targets.size).layers(self.viewers.layers())
    }

    /// The target's tiles.
    pub(crate) fn tile_count(&self) -> u64 {
        let [columns, rows] = self.targets.size.map(|side| u64::from(side.div_ceil(TILE_SIZE)));
        columns * rows * u64::from(self.viewers.layers())
    }

    pub(crate) fn is_multisampled(&self) -> bool {
        self.viewers.samples > 1
    }

    /// Whether the target holds radiance instead of display colour.
    pub(crate) fn is_linear(&self) -> bool {
        use Format::{R32Float, Rg16Float, Rg32Float, Rgba16Float, Rgba32Float};
        matches!(
            self.targets.color.as_ref().map(|color| color.format),
            Some(Rg16Float | Rgba16Float | R32Float | Rg32Float | Rgba32Float)
        )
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
            _ if self.settings.shows_counts() => tone::CURVE_HEAT,
            _ if self.settings.debug_view == Some(DebugView::Lod) => tone::CURVE_CLAMP,
            _ if self.resident.scene.keys.are_all_unlit() => tone::CURVE_CLAMP,
            curve => curve,
        }
    }
}
