//! What stays on the device between frames, and how it is kept up to date.

mod environment;
mod geometry;
mod hierarchy;
mod instances;
mod lights;
mod locality;
mod materials;
mod mirror;
mod packing;
mod pixels;
mod scene;
mod style;
mod textures;

pub(crate) use environment::EnvironmentMaps;
use glam::DVec3;
pub(crate) use hierarchy::{Hierarchy, Span, state_number};
pub(crate) use lights::Lights;
pub(crate) use pixels::decode_srgb;
pub(crate) use scene::ResidentScene;
pub(crate) use style::{Coverage, Style};
use tegula_device::Device;
use tegula_scene::Scene;

use crate::{Result, Settings};

/// Each part is taken out while it is updated, so that one whose update fails is built anew the next time.
#[derive(Default)]
pub(crate) struct Resident {
    scene: Option<ResidentScene>,
    lights: Option<Lights>,
    environment: Option<EnvironmentMaps>,
}

/// The parts of a [`Resident`] that is up to date.
#[derive(Clone, Copy)]
pub(crate) struct Current<'a> {
    pub scene: &'a ResidentScene,
    pub lights: &'a Lights,
    pub environment: Option<&'a EnvironmentMaps>,
}

impl Resident {
    pub(crate) fn update(&mut self, device: &Device, scene: &Scene, settings: &Settings) -> Result<Current<'_>> {
        self.environment = EnvironmentMaps::update(self.environment.take(), device, &settings.environment)?;
        let lights = Lights::update(self.lights.take(), device, scene, settings)?;
        let mut scene = ResidentScene::update(self.scene.take(), device, scene, settings)?;
        scene.update_culling(device, settings)?;
        Ok(Current {
            scene: self.scene.insert(scene),
            lights: self.lights.insert(lights),
            environment: self.environment.as_ref(),
        })
    }

    pub(crate) fn warnings(&self) -> &[String] {
        self.scene.as_ref().map_or(&[], |scene| scene.textures.warnings())
    }
}

/// The nearest f32 point, and what is missing from it.
pub(crate) fn split_digits(point: DVec3) -> [[f32; 3]; 2] {
    let high = point.as_vec3();
    [high.into(), (point - high.as_dvec3()).as_vec3().into()]
}
