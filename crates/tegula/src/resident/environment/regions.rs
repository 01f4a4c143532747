//! An environment as a few lights: its sun if it has one, and regions that share the rest among them.

use std::f32::consts::PI;

use glam::{Mat3, Vec3};
use tegula_shading::capture::Cutout;
use tegula_shading::patches::Patch;

/// Each costs a depth map of the scene, and a look at that map from every pixel.
const REGION_COUNT: usize = 128;

/// In degrees: what a sun's core and its glare may span from its middle, and the ring of sky that it is compared with.
const SUN_ANGLES: [f32; 3] = [2.0, 4.0, 8.0];
/// A sun has at least this share of the environment's power, and this share of that is in its core.
const LEAST_SUN_SHARES: [f32; 2] = [0.03, 0.7];

/// A part of the sky that acts as one light.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    /// The centre of its light.
    pub direction: Vec3,
    pub solid_angle: f32,
    /// The integral of radiance over it.
    pub power: Vec3,
}

#[derive(Clone)]
pub(crate) struct SkyLights {
    pub regions: Vec<Region>,
    /// It is in none of the regions, nor in the environment's maps.
    pub sun: Option<Region>,
}

impl SkyLights {
    pub(crate) fn turned(mut self, turn: Mat3) -> Self {
        self.regions.iter_mut().chain(&mut self.sun).for_each(|region| region.direction = turn * region.direction);
        self
    }

    /// Even regions without any light, along a Fibonacci spiral.
    pub(crate) fn dark() -> Self {
        let region = |index: usize| {
            let (y, azimuth) =
                (1.0 - (2 * index + 1) as f32 / REGION_COUNT as f32, index as f32 * PI * (3.0 - 5_f32.sqrt()));
            let direction = Vec3::new(azimuth.cos(), 0.0, azimuth.sin()) * (1.0 - y * y).sqrt() + Vec3::Y * y;
            Region { direction, solid_angle: 4.0 * PI / REGION_COUNT as f32, power: Vec3::ZERO }
        };
        Self { regions: (0..REGION_COUNT).map(region).collect(), sun: None }
    }
}

pub(super) fn power_of<'a>(patches: impl IntoIterator<Item = &'a Patch>) -> Vec3 {
    patches.into_iter().map(|patch| Vec3::from(patch.power).as_dvec3()).sum::<glam::DVec3>().as_vec3()
}

fn brightness(patch: &Patch) -> f32 {
    patch.power.iter().sum()
}

/// What to leave out of an environment whose brightest place is a sun.
pub(super) fn find_sun(leaves: &[Patch]) -> Option<Cutout> {
    let radiance = |patch: &Patch| brightness(patch) / patch.solid_angle;
    let brightest = Vec3::from(leaves.iter().max_by(|a, b| radiance(a).total_cmp(&radiance(b)))?.direction);
    let [core, glare, ring] = SUN_ANGLES.map(|degrees| degrees.to_radians().cos());
    let between = |outer: f32, inner: f32| {
        leaves.iter().filter(move |patch| (outer..inner).contains(&Vec3::from(patch.direction).dot(brightest)))
    };
    let ceiling = power_of(between(ring, glare)) / between(ring, glare).map(|patch| patch.solid_angle).sum::<f32>();
    let excess = |patch: &Patch| (brightness(patch) - ceiling.element_sum() * patch.solid_angle).max(0.0);
    let [in_core, in_all] = [core, glare].map(|cosine| between(cosine, 2.0).map(excess).sum::<f32>());
    let is_sun =
        in_all > LEAST_SUN_SHARES[0] * power_of(leaves).element_sum() && in_core > LEAST_SUN_SHARES[1] * in_all;
    let direction = between(glare, 2.0).map(|patch| Vec3::from(patch.direction) * excess(patch)).sum::<Vec3>();
    let direction = direction.try_normalize().filter(|_| is_sun)?.into();
    Some(Cutout { direction, cosine: glare, ceiling: ceiling.into(), ..Default::default() })
}

/// Cuts the sky in two again and again, as Debevec does in "A Median Cut Algorithm for Light Probe Sampling" (2005). Area
/// counts as much as light, since the same directions find what blocks a dark part of the sky.
pub(super) fn cut_into_regions(patches: &mut [Patch]) -> Vec<Region> {
    let all_light = power_of(&*patches).element_sum().max(f32::MIN_POSITIVE);
    let weight = |patch: &Patch| brightness(patch) / all_light + patch.solid_angle / (4.0 * PI);
    let centre = |part: &[Patch]| {
        let sum = part.iter().map(|patch| Vec3::from(patch.direction) * weight(patch)).sum::<Vec3>();
        sum / part.iter().map(weight).sum::<f32>()
    };
    // Along each axis, and weighted: the error of taking the part for one light.
    let spread = |part: &[Patch]| {
        let middle = centre(part);
        part.iter().map(|patch| (Vec3::from(patch.direction) - middle).powf(2.0) * weight(patch)).sum::<Vec3>()
    };
    let mut parts = vec![(spread(patches), patches)];
    while parts.len() < REGION_COUNT {
        let error = |index: &usize| parts[*index].0.element_sum();
        let divisible = (0..parts.len()).filter(|&index| parts[index].1.len() > 1);
        let Some(worst) = divisible.max_by(|a, b| error(a).total_cmp(&error(b))) else { break };
        let (spreads, part) = parts.remove(worst);
        let (axis, middle) = (spreads.max_position(), centre(part));
        part.sort_by(|a, b| a.direction[axis].total_cmp(&b.direction[axis]));
        let cut = part.partition_point(|patch| patch.direction[axis] < middle[axis]).clamp(1, part.len() - 1);
        let (lower, upper) = part.split_at_mut(cut);
        parts.splice(worst..worst, [lower, upper].map(|half| (spread(half), half)));
    }
    let region = |(_, part): &(Vec3, &mut [Patch])| Region {
        direction: centre(part).normalize_or(Vec3::Y),
        solid_angle: part.iter().map(|patch| patch.solid_angle).sum(),
        power: power_of(&**part),
    };
    parts.iter().map(region).collect()
}
