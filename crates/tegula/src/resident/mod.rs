//! What stays on the device between frames, and how it is kept up to date.

mod environment;
mod features;
mod geometry;
mod hierarchy;
mod instances;
mod lights;
mod materials;
mod mirror;
mod pipeline_key;
mod pixels;
mod scene;
mod shapes;
mod textures;

use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use environment::{EnvironmentMaps, Region, SkyLights};
pub(crate) use features::Coverage;
pub(crate) use geometry::Page;
use glam::DVec3;
pub(crate) use hierarchy::{Hierarchy, Span};
pub(crate) use instances::Object;
pub(crate) use lights::Lights;
pub(crate) use pipeline_key::PipelineKey;
pub(crate) use pixels::decode_srgb;
pub(crate) use scene::ResidentScene;
pub(crate) use shapes::tessellation_kernel;
use tegula_device::Device;
use tegula_scene::Scene;
use tegula_shading::lights::{DirectionalLight, MOST_ILLUMINANCE};

use crate::{Result, Settings};

/// Each part is taken out while it is updated, so that one whose update fails is built anew the next time.
#[derive(Default)]
pub(crate) struct Resident {
    scene: Option<ResidentScene>,
    lights: Option<Lights>,
    environment: Option<EnvironmentMaps>,
    warnings: Vec<String>,
}

/// The parts of a [`Resident`] that is up to date.
#[derive(Clone, Copy)]
pub(crate) struct Current<'a> {
    /// What they are copies of.
    pub source: &'a Scene,
    pub scene: &'a ResidentScene,
    pub lights: &'a Lights,
    pub environment: Option<&'a EnvironmentMaps>,
}

impl Current<'_> {
    /// What another renderer draws a `clone` of the scene from, with no copy of geometry, images or the environment.
    /// Deformed vertices are shared too. If it `keeps_bounds`, hiding objects leaves the others' pixels as they are.
    pub(crate) fn twin(
        &self,
        device: &Device,
        clone: &Scene,
        settings: &Settings,
        keeps_bounds: bool,
    ) -> Result<Resident> {
        let mut scene = self.scene.twin(device, clone, settings)?;
        scene.instances.least_bounds = self.scene.instances.bounds().filter(|_| keeps_bounds);
        Ok(Resident { scene: Some(scene), environment: self.environment.cloned(), ..Resident::default() })
    }

    /// The radiance of a texel of 1 in the environment's maps.
    pub(crate) fn environment_unit(&self, settings: &Settings) -> f32 {
        self.environment.map_or(0.0, |maps| (maps.unit * settings.environment_intensity).min(f32::MAX))
    }

    /// The light that stands for a small sun in the panorama.
    pub(crate) fn panorama_sun(&self, settings: &Settings) -> Option<DirectionalLight> {
        let sun = self.environment?.lights.as_ref()?.sun?;
        let world_from_environment = settings.environment_from_world(self.source).transpose().as_mat3();
        Some(DirectionalLight {
            to_light: (world_from_environment * sun.direction).into(),
            illuminance: (sun.power.max_element() * self.environment_unit(settings)).min(MOST_ILLUMINANCE),
            color: (sun.power / sun.power.max_element().max(f32::MIN_POSITIVE)).into(),
            ..Default::default()
        })
    }
}

impl Resident {
    pub(crate) fn update<'a>(
        &'a mut self,
        device: &Device,
        source: &'a Scene,
        settings: &Settings,
    ) -> Result<Current<'a>> {
        self.warnings.clear();
        // Only colour needs it. What is there stays for a later frame that has colour.
        if settings.color {
            self.environment = EnvironmentMaps::update(self.environment.take(), device, settings)?;
        }
        let scene = ResidentScene::update(self.scene.take(), device, source, settings)?;
        let scene = self.scene.insert(scene);
        self.warnings.extend(scene.textures.warnings().iter().chain(&scene.materials.warnings).cloned());
        let lights = Lights::update(self.lights.take(), device, source, settings, scene.instances.bounds())?;
        Ok(Current { source, scene, lights: self.lights.insert(lights), environment: self.environment.as_ref() })
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// A number that nothing has had as its version.
fn new_version() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The nearest f32 point, and what is missing from it.
pub(crate) fn split_digits(point: DVec3) -> [[f32; 3]; 2] {
    let high = point.as_vec3();
    [high.into(), (point - high.as_dvec3()).as_vec3().into()]
}
