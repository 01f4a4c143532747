//! JSON lists of cameras, given as look-at, as OpenCV's matrices, or as NeRF's `transforms.json`.

mod keys;
mod opencv;
mod read;
mod transforms;
mod write;

use glam::DVec3;
pub use read::{load_cameras, parse_cameras};
pub use write::{annotated_cameras_to_json, cameras_to_json};

use crate::error::{SceneError, require};
use crate::model::Lens;

/// An entry of a camera list. What it leaves open is for the renderer to choose.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ListedCamera {
    /// Where the camera is.
    pub eye: DVec3,
    /// A point on the view axis, in front of the eye.
    pub target: DVec3,
    /// The direction that is up in the picture. By default +Y; looking straight up or down, +X is to the right.
    pub up: Option<DVec3>,
    /// The projection.
    pub lens: Option<Lens>,
    /// The nearest distance along the view axis that is drawn.
    pub near: Option<f64>,
    /// The farthest distance along the view axis that is drawn.
    pub far: Option<f64>,
    /// The width and height of the picture that a [pinhole](Lens::Pinhole) is meant for, if the list gave them.
    pub size: Option<[u32; 2]>,
    /// Whether the field of view spans the picture's width, as in a `transforms.json` that gives no size.
    pub is_fov_horizontal: bool,
}

impl ListedCamera {
    /// Looks from `eye` at `target`.
    pub fn new(eye: impl Into<DVec3>, target: impl Into<DVec3>) -> Self {
        let (up, lens, near, far, size) = Default::default();
        Self { eye: eye.into(), target: target.into(), up, lens, near, far, size, is_fov_horizontal: false }
    }

    fn validate(&self) -> Result<(), SceneError> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        let fits_f32 = |point: DVec3| point.as_vec3().is_finite();
        require(fits_f32(self.eye) && fits_f32(self.target), "the eye and the target", "finite as 32-bit floats")?;
        let forward = (self.target - self.eye).normalize_or_zero();
        require(forward != DVec3::ZERO, "the eye and the target", "different points")?;
        let up_works = self.up.is_none_or(|up| is_across(forward, up));
        require(up_works, "the up direction", "across the line from the eye to the target")?;
        match self.lens {
            None => {}
            Some(Lens::Perspective { fov }) => {
                require((1e-6..180.0).contains(&fov), "the field of view", "between 0 and 180 degrees")?;
            }
            Some(Lens::Orthographic { height }) => require(positive(height), "the orthographic height", "above 0")?,
            Some(Lens::Pinhole { fx, fy, cx, cy, skew }) => {
                require(positive(fx) && positive(fy), "the focal lengths in K", "above 0")?;
                require(DVec3::new(cx, cy, skew).is_finite(), "K", "finite")?;
            }
        }
        let is_orthographic = matches!(self.lens, Some(Lens::Orthographic { .. }));
        require(is_orthographic || self.near.is_none_or(positive), "the near distance", "above 0")?;
        require(self.far.is_none_or(|far| far > self.near.unwrap_or(0.0)), "the far distance", "beyond the near one")
    }
}

/// Whether `up` decides the roll of a camera that looks along the unit vector `forward`.
fn is_across(forward: DVec3, up: DVec3) -> bool {
    forward.cross(up.normalize_or_zero()).length() > 1e-9
}
