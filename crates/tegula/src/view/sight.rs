//! A framed view as the host reckons with it: between pixels and points of the world, in 64-bit floats.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::{Axes, Lens, View, lens_rows};
use crate::Result;
use crate::error::require;

/// Its conventions are OpenCV's: x right, y down, z forward, and whole pixel coordinates at centres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sight {
    pub size: [u32; 2],
    eye: DVec3,
    world_from_camera: DMat3,
    /// Between pixels and the camera's plane z = 1, both as (x, y, 1).
    pixel_from_plane: DMat3,
    plane_from_pixel: DMat3,
    is_orthographic: bool,
}

impl Sight {
    pub(crate) fn new(view: &View, size: [u32; 2]) -> Result<Self> {
        require(view.eye.is_some() && view.target.is_some(), "the view", "framed, with an eye and a target")?;
        let eye = view.eye.unwrap_or_default();
        let axes = Axes::new(view.target.unwrap_or_default() - eye, view.up)?;
        let ([x, y], [wide, tall]) = (lens_rows(view.lens, size), size.map(|side| f64::from(side) / 2.0));
        let pixel_from_plane = DMat3::from_cols(
            DVec3::X * (x.x * wide),
            DVec3::new(-x.y * wide, y.y * tall, 0.0),
            DVec3::new((1.0 + x.z) * wide - 0.5, (1.0 - y.z) * tall - 0.5, 1.0),
        );
        Ok(Self {
            size,
            eye,
            world_from_camera: DMat3::from_cols(axes.right, -axes.up, axes.forward),
            pixel_from_plane,
            plane_from_pixel: pixel_from_plane.inverse(),
            is_orthographic: matches!(view.lens, Lens::Orthographic { .. }),
        })
    }

    pub(crate) fn camera_from_world(&self) -> DAffine3 {
        DAffine3::from_mat3(self.world_from_camera.transpose()) * DAffine3::from_translation(-self.eye)
    }

    /// The matrix K, unless the lens is orthographic.
    pub(crate) fn intrinsics(&self) -> Option<DMat3> {
        (!self.is_orthographic).then_some(self.pixel_from_plane)
    }

    /// The point that a pixel shows at a depth along the view axis.
    pub(crate) fn point_at(&self, pixel: DVec2, depth: f64) -> DVec3 {
        let on_plane = self.plane_from_pixel * pixel.extend(1.0);
        self.eye + self.world_from_camera * if self.is_orthographic { on_plane.with_z(depth) } else { on_plane * depth }
    }

    /// The length of a pixel's ray for each unit of depth.
    pub(crate) fn stretch_at(&self, pixel: DVec2) -> f64 {
        if self.is_orthographic { 1.0 } else { (self.plane_from_pixel * pixel.extend(1.0)).length() }
    }

    /// `None` for a point that is not in front of the eye of a perspective.
    pub(crate) fn pixel_of(&self, point: DVec3) -> Option<DVec2> {
        let seen = self.world_from_camera.transpose() * (point - self.eye);
        let on_plane =
            if self.is_orthographic { Some(seen.with_z(1.0)) } else { (seen.z > 0.0).then(|| seen / seen.z) };
        on_plane.map(|on_plane| (self.pixel_from_plane * on_plane).truncate())
    }
}
