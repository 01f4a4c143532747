//! An environment's maps for image-based light (IBL).

mod panorama;
mod passes;
mod regions;

pub(crate) use regions::{Region, SkyLights};
use tegula_device::{Bindings, Buffer, Device, Format, Sampler, Texture, TextureDescriptor, TextureView, Usage, Wrap};
use tegula_scene::Environment;
use tegula_shading::ibl;
use tegula_shading::maps::{IRRADIANCE_WIDTH, SPECULAR_LEVELS, SPECULAR_WIDTH};

use super::new_version;
use crate::{EnvironmentLight, GlobalLight, Ground, Result, Settings};

const FORMAT: Format = Format::Rgba16Float;

#[derive(Clone)]
pub(crate) struct EnvironmentMaps {
    /// `None` for the studio.
    source: Option<Environment>,
    /// The sharpest picture of it, for backgrounds.
    pub sky: TextureView,
    specular: Texture,
    irradiance: Texture,
    mean: Buffer,
    /// The radiance of a texel of 1.
    pub unit: f32,
    /// In that unit. The maps lack its sun. The studio has none, and has its regions only where they are wanted.
    pub lights: Option<SkyLights>,
    pub version: u64,
}

impl EnvironmentMaps {
    pub(crate) const SAMPLER: Sampler = Sampler::LINEAR.wrap(Wrap::Repeat, Wrap::Clamp);

    pub(super) fn update(old: Option<Self>, device: &Device, settings: &Settings) -> Result<Option<Self>> {
        let source = match &settings.environment {
            EnvironmentLight::None => return Ok(None),
            EnvironmentLight::Studio => None,
            EnvironmentLight::Panorama(panorama) => Some(panorama),
        };
        let is_current = |old: &Self| match (&old.source, source) {
            (Some(old), Some(new)) => old.pixels().ptr_eq(new.pixels()) && old.width() == new.width(),
            (old, new) => old.is_none() && new.is_none(),
        };
        let as_lights =
            source.is_some() || settings.global_light != GlobalLight::Off || settings.ground != Ground::None;
        let old = old.filter(|old| is_current(old) && (old.lights.is_some() || !as_lights));
        old.map_or_else(|| Self::new(device, source, as_lights), Ok).map(Some)
    }

    fn new(device: &Device, source: Option<&Environment>, as_lights: bool) -> Result<Self> {
        let map = |label, width| TextureDescriptor::new(label, FORMAT, [width, width / 2]).usage(Usage::Target);
        let specular = device.create_texture(map("specular map", SPECULAR_WIDTH).levels(SPECULAR_LEVELS))?;
        let irradiance = device.create_texture(map("irradiance map", IRRADIANCE_WIDTH))?;
        let mean = device.create_buffer("mean radiance", size_of::<[f32; 4]>() as u64)?;
        let (sky, unit) = match source {
            Some(source) => panorama::upload(device, source)?,
            None => (specular.view().level(0), 1.0),
        };
        let maps = Self {
            source: source.cloned(),
            sky,
            specular,
            irradiance,
            mean,
            unit,
            lights: None,
            version: new_version(),
        };
        maps.draw(device, as_lights).map(|lights| Self { lights, ..maps })
    }

    /// Adds what image-based lighting reads.
    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        bindings
            .buffer(ibl::MEAN_RADIANCE, &self.mean)
            .texture(ibl::SPECULAR_MAP, &self.specular)
            .texture(ibl::IRRADIANCE_MAP, &self.irradiance)
            .sampler(ibl::ENVIRONMENT_SAMPLER, Self::SAMPLER)
    }
}
