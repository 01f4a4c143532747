//! To and from OpenCV's matrices. They are rows, and the camera's axes are x right, y down and z forward.

use glam::{DMat3, DVec3, DVec4};

use super::{ListedCamera, is_across};
use crate::error::{SceneError, require};
use crate::model::Lens;

/// How far a rotation times its transpose may be from the identity. Printing three decimals gives up to 0.002.
pub(super) const ROTATION_TOLERANCE: f64 = 5e-3;

/// How far an entry that is always 0 or 1 may be off, as it is after an inversion in 32-bit floats.
pub(super) const CONSTANT_TOLERANCE: f64 = 1e-5;

impl Lens {
    /// The [pinhole](Self::Pinhole) of OpenCV's intrinsic matrix, as rows.
    pub fn from_opencv(k: [[f64; 3]; 3]) -> Result<Self, SceneError> {
        let [[fx, skew, cx], [below, fy, cy], last] = k;
        let is_triangular = DVec3::from(last).extend(below).abs_diff_eq(DVec4::Z, CONSTANT_TOLERANCE);
        require(is_triangular, "K", "of the form [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]")?;
        Ok(Self::Pinhole { fx, fy, cx, cy, skew })
    }
}

impl ListedCamera {
    /// A camera from OpenCV's intrinsic and extrinsic matrices, as rows: x is right, y down and z forward.
    ///
    /// The rotation need only be right to three decimals, but may not mirror or scale. The target is put as far from
    /// the eye as the eye is from the origin, and at least 1.
    pub fn from_opencv(k: [[f64; 3]; 3], world_to_camera: [[f64; 4]; 4]) -> Result<Self, SceneError> {
        let camera = Self { lens: Some(Lens::from_opencv(k)?), ..Self::from_pose(world_to_camera, None)? };
        camera.validate().map(|()| camera)
    }

    /// K and the extrinsic matrix for a picture of `size`, as [`from_opencv`](Self::from_opencv) takes them. `None` if
    /// the lens is orthographic. No lens counts as the default one, and an `up` along the view axis as none.
    #[expect(clippy::type_complexity, reason = "plain rows say more than an alias would")]
    pub fn to_opencv(&self, size: [u32; 2]) -> Option<([[f64; 3]; 3], [[f64; 4]; 4])> {
        let [width, height] = size.map(f64::from);
        let k = match self.lens.unwrap_or_default() {
            Lens::Perspective { fov } => {
                let focal = if self.is_fov_horizontal { width } else { height } / 2.0 / (fov.to_radians() / 2.0).tan();
                [[focal, 0.0, (width - 1.0) / 2.0], [0.0, focal, (height - 1.0) / 2.0], [0.0, 0.0, 1.0]]
            }
            Lens::Pinhole { fx, fy, cx, cy, skew } => [[fx, skew, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]],
            Lens::Orthographic { .. } => return None,
        };
        Some((k, self.world_to_camera()))
    }

    pub(super) fn world_to_camera(&self) -> [[f64; 4]; 4] {
        let forward = (self.target - self.eye).normalize_or(DVec3::NEG_Z);
        let up = self.up.into_iter().chain([DVec3::Y]).find(|&up| is_across(forward, up));
        // Straight down, the picture lies like a map.
        let right = forward.cross(up.unwrap_or(DVec3::Z * forward.y).normalize()).normalize();
        // Adding zero turns -0 into 0.
        let row = |axis: DVec3| (axis.extend(-axis.dot(self.eye)) + 0.0).to_array();
        [row(right), row(forward.cross(right)), row(forward), DVec4::W.to_array()]
    }

    /// A camera without a lens. Its target is at `distance`, if a point there can hold the direction.
    pub(super) fn from_pose(world_to_camera: [[f64; 4]; 4], distance: Option<f64>) -> Result<Self, SceneError> {
        let [x, y, z, w] = world_to_camera.map(DVec4::from);
        require([x, y, z, w].iter().all(|row| row.is_finite()), "world_to_camera", "finite")?;
        let is_affine = w.abs_diff_eq(DVec4::W, CONSTANT_TOLERANCE);
        require(is_affine, "the last row of world_to_camera", "0, 0, 0, 1; is the matrix transposed?")?;

        let world_from_camera = DMat3::from_cols(x.truncate(), y.truncate(), z.truncate());
        let camera_from_world = world_from_camera.transpose();
        let is_rigid = (camera_from_world * world_from_camera).abs_diff_eq(DMat3::IDENTITY, ROTATION_TOLERANCE);
        require(is_rigid, "world_to_camera", "a rotation and a translation, but it is scaled, sheared or singular")?;
        let keeps_hands = world_from_camera.determinant() > 0.0;
        require(keeps_hands, "world_to_camera", "a rotation and a translation, but it mirrors")?;

        // The transpose of a rounded rotation would move an eye that is far from the origin.
        let eye = camera_from_world.inverse() * -DVec3::new(x.w, y.w, z.w);
        let forward = world_from_camera.z_axis.normalize();
        let holds_direction = |target: &DVec3| (*target - eye).normalize_or_zero().abs_diff_eq(forward, 1e-9);
        let target = distance.map(|distance| eye + forward * distance).filter(holds_direction);
        let target = target.unwrap_or(eye + forward * eye.length().max(1.0));
        let up = (-world_from_camera.y_axis).reject_from_normalized(forward).normalize();
        Ok(Self { up: Some(up), ..Self::new(eye, target) })
    }
}
