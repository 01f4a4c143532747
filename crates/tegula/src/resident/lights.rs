//! The lights of a scene and of the settings, as shaders read them.

use glam::Vec3;
use tegula_device::{Buffer, Device};
use tegula_scene::{Bounds, Light, LightKind, Revision, Scene};
use tegula_shading::lights::{DirectionalLight, MOST_ILLUMINANCE};
use tegula_shading::local_lights::WorldLight;
use tegula_shading::shadows::MOST_LOCAL_SHADOWS;

use super::mirror::Mirror;
use super::{new_version, split_digits};
use crate::{Result, Settings, Sun};

pub(crate) struct Lights {
    revision: Revision,
    /// What the buffers were filled from, beside the scene.
    sun: Option<Light>,
    extra: Vec<Light>,
    has_model_lights: bool,
    bounds: Option<Bounds>,
    directional: Mirror<DirectionalLight>,
    local: Mirror<WorldLight>,
    /// The lights that cast shadows if any do, which come first in their buffers: the sun or else the strongest
    /// directional light, and the strongest point and spot lights.
    pub directional_caster: Option<Light>,
    pub local_casters: Vec<Light>,
    pub version: u64,
}

impl Lights {
    /// `bounds` holds all that is drawn.
    pub(super) fn update(
        old: Option<Self>,
        device: &Device,
        scene: &Scene,
        settings: &Settings,
        bounds: Option<Bounds>,
    ) -> Result<Self> {
        let has_model_lights = settings.model_lights && scene.lights().len() > 0;
        let sun = sun_of(scene, settings, has_model_lights);
        let revision = scene.revision();
        let (mut directional, mut local) = match old {
            Some(old)
                if (old.sun, &old.extra, old.has_model_lights) == (sun, &settings.lights, has_model_lights)
                    && (old.bounds == bounds || old.local.len() <= MOST_LOCAL_SHADOWS)
                    && !scene.changes_since(old.revision).any_lights() =>
            {
                return Ok(Self { revision, ..old });
            }
            Some(old) => (old.directional, old.local),
            None => (Mirror::new(device, "directional lights")?, Mirror::new(device, "point and spot lights")?),
        };
        settings.lights.iter().try_for_each(Light::validate)?;
        let all = sun.into_iter().chain(scene.lights().filter(|_| has_model_lights)).chain(settings.lights.clone());
        let (mut far, mut near): (Vec<_>, Vec<_>) = all.partition(|light| light.kind == LightKind::Directional);
        let candidates = if sun.is_some_and(|sun| sun.intensity > 0.0) { 1 } else { far.len() };
        let directional_caster = strongest_first(&mut far[..candidates], 1, None).pop();
        let competing_in = bounds.filter(|_| near.len() > MOST_LOCAL_SHADOWS as usize);
        let local_casters = strongest_first(&mut near, MOST_LOCAL_SHADOWS as usize, competing_in);
        directional.replace(device, far.iter().map(directional_record).collect())?;
        local.replace(device, near.iter().map(local_record).collect())?;
        Ok(Self {
            revision,
            sun,
            extra: settings.lights.clone(),
            has_model_lights,
            bounds,
            directional,
            local,
            directional_caster,
            local_casters,
            version: new_version(),
        })
    }

    /// The buffer of directional lights, and what it holds.
    pub(crate) fn directional(&self) -> (&Buffer, &[DirectionalLight]) {
        (self.directional.buffer(), self.directional.items())
    }

    pub(crate) fn local_records(&self) -> &[WorldLight] {
        self.local.items()
    }

    /// The buffer of point and spot lights, and their number.
    pub(crate) fn local(&self) -> (&Buffer, u32) {
        (self.local.buffer(), self.local.len())
    }
}

fn sun_of(scene: &Scene, settings: &Settings, has_model_lights: bool) -> Option<Light> {
    let key_light = settings.world_up.world_from_upright(scene).as_mat3() * Sun::KEY_DIRECTION;
    let direction = match settings.sun {
        sun if sun == Sun::KEY_LIGHT => key_light,
        Sun::Travelling(direction) => direction,
        Sun::Auto if !has_model_lights => key_light,
        Sun::Auto | Sun::None => return None,
    };
    Some(Light::directional(direction).with_intensity(settings.sun_intensity))
}

/// Moves up to `count` lights to the front, and returns them. Of equal ones the earlier is taken, and no dark one.
/// A light outside `bounds` counts by what arrives there.
fn strongest_first(lights: &mut [Light], count: usize, bounds: Option<Bounds>) -> Vec<Light> {
    let strength = |light: &Light| {
        let arriving = |bounds: Bounds| {
            let (distance, radius) =
                (light.position.clamp(bounds.min, bounds.max).distance(light.position), bounds.size().length() / 2.0);
            let is_in_range = light.range.is_none_or(|range| distance < range.into());
            if is_in_range { (1.0 + distance / radius.max(f64::MIN_POSITIVE)).powi(-2) } else { 0.0 }
        };
        f64::from(light.intensity * light.color.max_element()) * bounds.map_or(1.0, arriving)
    };
    for place in 0..count.min(lights.len()) {
        let strongest =
            (place..lights.len()).rev().max_by(|&a, &b| strength(&lights[a]).total_cmp(&strength(&lights[b])));
        lights[place..=strongest.unwrap_or(place)].rotate_right(1);
    }
    lights.iter().take(count).take_while(|light| strength(light) > 0.0).copied().collect()
}

/// The colour with no channel above 1, and the intensity that makes up for that.
fn color_and_intensity(light: &Light) -> ([f32; 3], f32) {
    let peak = light.color.max_element().max(1.0);
    ((light.color / peak).into(), (light.intensity * peak).min(f32::MAX))
}

fn unit(direction: Vec3) -> [f32; 3] {
    direction.as_dvec3().normalize().as_vec3().into()
}

fn directional_record(light: &Light) -> DirectionalLight {
    let (color, intensity) = color_and_intensity(light);
    let illuminance = intensity.min(MOST_ILLUMINANCE);
    DirectionalLight { to_light: unit(-light.direction), illuminance, color, ..Default::default() }
}

#[warn(clippy::wildcard_enum_match_arm, reason = "a new variant of the scene's must be handled here")]
fn local_record(light: &Light) -> WorldLight {
    let (color, intensity) = color_and_intensity(light);
    let [position_high, position_low] = split_digits(light.position.clamp_length_max(1e38));
    let (cone_cosine, cone_sharpness) = match light.kind {
        // KHR_lights_punctual gives a hard edge this much room.
        LightKind::Spot { inner_angle, outer_angle } => {
            (outer_angle.cos(), 1.0 / (inner_angle.cos() - outer_angle.cos()).max(0.001))
        }
        LightKind::Point | LightKind::Directional => (-1.0, 0.0),
        _ => (-1.0, 0.0),
    };
    let (range, direction) = (light.range.unwrap_or(0.0), unit(light.direction));
    WorldLight { position_high, range, position_low, intensity, color, cone_cosine, direction, cone_sharpness }
}
