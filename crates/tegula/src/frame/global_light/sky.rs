//! The maps of `shaders/global/sky.wgsl`: where each lies in their buffer, and the camera that draws it.

use glam::DVec3;
use tegula_scene::Bounds;
use tegula_shading::lights::DirectionalLight;
use tegula_shading::sky::SkyLight;

use crate::resident::{Region, SkyLights};
use crate::view::Camera;
use crate::{Lens, Result, View};

/// Texels along the side of a region's map, and of the sun's.
const SIDES: [u32; 2] = [256, 2048];
/// The sphere is this much wider than the scene, so that every map has an empty border.
const ROOM: f64 = 1.04;

pub(crate) struct SkyMap {
    pub light: SkyLight,
    pub camera: Camera,
    /// The height at a depth of 0, and what it gains up to 1.
    pub heights: [f32; 2],
}

pub(super) fn diameter_around(bounds: Bounds) -> f64 {
    bounds.size().length() * ROOM
}

/// Those of the regions, of the sun, and of a `key_light` that only the ground reads. The sky's powers count in `unit`.
pub(super) fn maps_of(
    (lights, unit): (&SkyLights, f32),
    key_light: Option<&DirectionalLight>,
    bounds: Bounds,
) -> Result<Vec<SkyMap>> {
    let (diameter, mut words) = (diameter_around(bounds), 0);
    let map = |(region, unit, side): (Region, f32, u32)| {
        let to_light = region.direction.as_dvec3().normalize();
        let (right, up) = to_light.any_orthonormal_pair();
        let view = View::look_at(bounds.center() + to_light * diameter, bounds.center()).with_up(up);
        let camera = Camera::new(&view.with_lens(Lens::Orthographic { height: diameter }), [side; 2], Some(bounds))?;
        let [nearest, farthest] = camera.depths.map(|depth| 1.5 - depth / (camera.scale * diameter));
        let single = |direction: DVec3| direction.as_vec3().into();
        let light = SkyLight {
            to_light: single(to_light),
            solid_angle: region.solid_angle,
            power: (region.power * unit).into(),
            first_word: words,
            right: single(right),
            side: side as f32,
            down: single(-up),
            ..Default::default()
        };
        words += side * side;
        Ok(SkyMap { light, camera, heights: [farthest as f32, (nearest - farthest) as f32] })
    };
    let key_light = key_light.map(|light| {
        (
            Region { direction: light.to_light.into(), solid_angle: 0.0, power: light.color.into() },
            light.illuminance,
            SIDES[0],
        )
    });
    let regions = lights.regions.iter().map(|&region| (region, unit, SIDES[0]));
    regions.chain(lights.sun.map(|sun| (sun, unit, SIDES[1]))).chain(key_light).map(map).collect()
}
