//! What the settings put in the place of a scene's materials: clay, and colours without light.

use std::borrow::Cow;

use glam::Vec3;
use tegula_scene::{AlphaMode, Material};

use super::BLENDED_CUTOFF;
use crate::resident::decode_srgb;
use crate::{Settings, Shading};

/// Rough enough to be matte, while a faint sheen still shows how a surface curves.
const CLAY_ROUGHNESS: f32 = 0.8;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Finish {
    clay: Option<[u8; 3]>,
    shading: Shading,
}

impl Finish {
    pub(super) fn of(settings: &Settings) -> Self {
        Self { clay: settings.clay, shading: settings.shading }
    }

    /// Whether vertices and maps give their colours. Clay reads only the alpha of a map.
    pub(super) fn has_own_colors(self) -> bool {
        self.clay.is_none()
    }

    /// The material that is drawn for one of the scene's.
    pub(super) fn over(self, own: &Material) -> Cow<'_, Material> {
        let mut shown = match (self.clay, self.shading) {
            (None, Shading::Lit) => return Cow::Borrowed(own),
            (None, Shading::Unlit) => stored_color(own),
            (Some(color), _) => clay(own, color.map(decode_srgb).into()),
        };
        (shown.name, shown.double_sided) = (own.name.clone(), own.double_sided);
        (shown.height_map, shown.height_scale) = (own.height_map, own.height_scale);
        shown.unlit = self.shading == Shading::Unlit;
        Cow::Owned(shown)
    }
}

/// Exporters without an unlit material put a scan's colours into the emission of a black one.
fn stored_color(own: &Material) -> Material {
    let mut shown = Material::default();
    shown.custom.clone_from(&own.custom);
    (shown.base_color, shown.base_color_map, shown.alpha_mode) = (own.base_color, own.base_color_map, own.alpha_mode);
    if own.base_color.truncate() == Vec3::ZERO && own.emissive != Vec3::ZERO {
        (shown.base_color, shown.base_color_map) = (own.emissive.extend(own.base_color.w), own.emissive_map);
    }
    shown
}

/// Clay is solid, also where it was glass. It keeps the holes that give leaves and hair their shape.
fn clay(own: &Material, color: Vec3) -> Material {
    let mut shown = Material::dielectric(color, CLAY_ROUGHNESS);
    (shown.alpha_mode, shown.base_color.w) = match own.alpha_mode {
        AlphaMode::Mask { .. } => (own.alpha_mode, own.base_color.w),
        AlphaMode::Blend if own.base_color_map.is_some() || own.base_color.w == 0.0 => {
            (AlphaMode::Mask { cutoff: BLENDED_CUTOFF }, own.base_color.w.ceil())
        }
        _ => return shown,
    };
    shown.base_color_map = own.base_color_map;
    shown
}
