//! Where the floor of `shaders/global/ground.wgsl` lies.

use glam::{DMat3, DVec3};
use tegula_device::{Buffer, Device};
use tegula_scene::Bounds;
use tegula_shading::ground::{Floor, GROUND_TEXELS};

use super::Lattice;
use crate::Result;

/// The floor reaches this many times the scene's height beyond its footprint.
const REACH: f64 = 0.8;

#[derive(Clone)]
pub(crate) struct GroundShadow {
    pub floor: Floor,
    pub texels: Buffer,
}

impl GroundShadow {
    /// `floor` has all but its place, which is under `bounds`. The columns of `upright` are right, up and front.
    pub(super) fn under(
        device: &Device,
        bounds: Bounds,
        upright: DMat3,
        lattice: &Lattice,
        floor: Floor,
    ) -> Result<Self> {
        let size = (upright.transpose() * bounds.size()).abs();
        let single = |vector: DVec3| vector.as_vec3().into();
        let floor = Floor {
            center: single(lattice.place_of(bounds.center() - upright.y_axis * (size.y / 2.0))),
            half_width: ((size.x.hypot(size.z) / 2.0 + REACH * size.y) / lattice.spacing) as f32,
            right: single(upright.x_axis),
            up: single(upright.y_axis),
            front: single(upright.z_axis),
            scene_size: single(size / lattice.spacing),
            ..floor
        };
        Ok(Self { floor, texels: device.create_buffer("shadow on the ground", 4 * u64::from(GROUND_TEXELS).pow(2))? })
    }
}
