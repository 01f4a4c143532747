//! Global light and the shadow on the ground, as far as they do not depend on the view. They are kept until the scene or
//! the light changes.

mod ground;
mod lattice;
mod sky;

use glam::DMat3;
pub(crate) use ground::GroundShadow;
pub(crate) use lattice::Lattice;
pub(crate) use sky::SkyMap;
use tegula_device::{Bindings, Buffer, Device};
use tegula_scene::{Bounds, Revision};
use tegula_shading::ground::Floor;
use tegula_shading::lattice::{LATTICE, PROBE_WORDS};
use tegula_shading::lights::{DirectionalLight, LocalLight};
use tegula_shading::sky::{HEIGHTS, SKY_LIGHTS};
use tegula_shading::surroundings as shader;

use crate::resident::{Current, SkyLights};
use crate::view::Camera;
use crate::{GlobalLight, Ground, Quality, Result, Settings};

/// Every probe tries each light, so further point and spot lights do not bounce.
const MOST_BOUNCING_LIGHTS: usize = 1024;

/// All that it depends on.
#[derive(Clone, PartialEq)]
struct Inputs {
    kind: GlobalLight,
    /// How the ground lies, and whether a directional light shades it.
    ground: Option<(DMat3, bool)>,
    scene: Revision,
    surfaces: (Option<[u8; 3]>, Option<Quality>),
    lights: u64,
    /// Its version, its unit, and how it is turned.
    environment: Option<(u64, f32, DMat3)>,
}

#[derive(Clone)]
pub(crate) struct Illumination {
    inputs: Inputs,
    pub lattice: Lattice,
    pub uniform: shader::GlobalLight,
    pub sky_lights: Buffer,
    pub heights: Buffer,
    /// `None` if only the ground is wanted.
    pub probes: Option<Buffer>,
    pub ground: Option<GroundShadow>,
}

/// What the frame that computes an [`Illumination`] needs.
pub(crate) struct Sources {
    pub maps: Vec<SkyMap>,
    /// The lights that bounce, in lattice space.
    pub distant: Vec<DirectionalLight>,
    pub local: Vec<LocalLight>,
    pub bounces: bool,
}

impl Illumination {
    /// Brings `kept` up to date. If it is new, also returns what to compute it from.
    pub(crate) fn plan(
        kept: &mut Option<Self>,
        device: &Device,
        resident: Current<'_>,
        settings: &Settings,
    ) -> Result<Option<Sources>> {
        let Current { source, scene, lights, environment } = resident;
        let (unit, environment_from_world) =
            (resident.environment_unit(settings), settings.environment_from_world(source));
        let inputs = Inputs {
            kind: if scene.keys.are_all_unlit() { GlobalLight::Off } else { settings.global_light },
            ground: (settings.ground == Ground::Shadow)
                .then(|| (settings.world_up.world_from_upright(source), settings.shadows)),
            scene: source.revision(),
            surfaces: (settings.clay, settings.common_quality()),
            lights: lights.version,
            environment: environment.map(|maps| (maps.version, unit, environment_from_world)),
        };
        if kept.as_ref().is_some_and(|kept| kept.inputs == inputs) {
            return Ok(None);
        }
        *kept = None;
        let bounces = inputs.kind == GlobalLight::Bounced;
        let has_probes = bounces || (inputs.kind == GlobalLight::Occluded && environment.is_some());
        let has_work = has_probes || inputs.ground.is_some();
        let has_size = |bounds: &Bounds| bounds.size().max_element().is_normal();
        let Some(bounds) = scene.instances.bounds().filter(|bounds| has_work && has_size(bounds)) else {
            return Ok(None);
        };

        let sky = environment.and_then(|maps| maps.lights.clone()).unwrap_or_else(SkyLights::dark);
        let sky = sky.turned(environment_from_world.transpose().as_mat3());
        let key_light =
            lights.directional().1.first().filter(|_| inputs.ground.is_some_and(|(_, has_shadows)| has_shadows));
        let (lattice, maps) = (Lattice::through(bounds), sky::maps_of((&sky, unit), key_light, bounds)?);
        let scale = lattice.spacing / sky::diameter_around(bounds);
        let uniform = shader::GlobalLight {
            sky_from_lattice: (-lattice.place_of(bounds.center()) * scale).extend(scale).as_vec4().into(),
            sky_light_count: sky.regions.len() as u32,
            bounces: bounces.into(),
            ..Default::default()
        };
        let texels: u64 = maps.iter().map(|map| u64::from(map.camera.size[0]).pow(2)).sum();
        let floor =
            Floor { light_count: maps.len() as u32, sky_from_lattice: uniform.sky_from_lattice, ..Default::default() };
        let ground = inputs.ground.zip(source.seen().bounds());
        let ground = ground.map(|((upright, _), seen)| GroundShadow::under(device, seen, upright, &lattice, floor));
        let probes =
            has_probes.then(|| device.create_buffer("probes", 4 * u64::from(lattice.node_count() * PROBE_WORDS)));
        *kept = Some(Self {
            inputs,
            lattice,
            uniform,
            sky_lights: device.create_buffer_with("sky lights", &Vec::from_iter(maps.iter().map(|map| map.light)))?,
            heights: device.create_buffer("sky maps", 4 * texels)?,
            probes: probes.transpose()?,
            ground: ground.transpose()?,
        });
        let local = lights.local_records().iter().take(MOST_BOUNCING_LIGHTS).map(|light| lattice.place_light(light));
        let distant = lights.directional().1.iter().copied().chain(resident.panorama_sun(settings)).collect();
        Ok(Some(Sources { maps, distant, local: local.collect(), bounces }))
    }

    /// Adds what shading reads, for these cameras.
    pub(crate) fn bind(&self, bindings: Bindings, cameras: &[Camera]) -> Bindings {
        self.probes
            .iter()
            .fold(bindings, |bindings, probes| bindings.buffer(shader::PROBES, probes))
            .bytes(LATTICE, &self.lattice.uniform(cameras))
            .bytes(shader::GLOBAL_LIGHT, &self.uniform)
            .buffer(SKY_LIGHTS, &self.sky_lights)
            .buffer(HEIGHTS, &self.heights)
    }
}
