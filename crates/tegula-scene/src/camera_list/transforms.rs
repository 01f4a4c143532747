//! The `transforms.json` of NeRF, nerfstudio and TRELLIS.
//!
//! Its matrices are rows, from the camera to the world, with x right, y up and z backwards. Pixel centres are at halves.

use glam::{DMat3, DVec4};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::opencv::{CONSTANT_TOLERANCE, ROTATION_TOLERANCE};
use super::{ListedCamera, keys};
use crate::error::{LoadError, require};
use crate::input::json;
use crate::model::Lens;

/// A frame's keys, with those of the file where it has none.
#[derive(Deserialize)]
struct Frame {
    transform_matrix: Vec<[f64; 4]>,
    camera_angle_x: Option<f64>,
    camera_angle_y: Option<f64>,
    fl_x: Option<f64>,
    fl_y: Option<f64>,
    cx: Option<f64>,
    cy: Option<f64>,
    w: Option<f64>,
    h: Option<f64>,
}

pub(super) fn parse(text: &str) -> Result<Vec<ListedCamera>, LoadError> {
    let mut shared: Map<String, Value> = json::parse(text).map_err(|error| error.within("not a transforms.json"))?;
    let Some(Value::Array(frames)) = shared.remove("frames") else {
        return Err(LoadError::invalid("\"frames\" must be a list"));
    };
    let numbered = frames.into_iter().enumerate();
    numbered
        .map(|(index, frame)| camera(&shared, frame).map_err(|it| it.within(format_args!("frame {index}"))))
        .collect()
}

fn camera(shared: &Map<String, Value>, frame: Value) -> Result<ListedCamera, LoadError> {
    let Value::Object(mut keys) = frame else {
        return Err(LoadError::invalid("expected an object with a transform_matrix"));
    };
    keys.retain(|_, value| !value.is_null());
    // A frame's own angle also wins over the file's focal length.
    let has_own_angle = keys.contains_key("camera_angle_x");
    for (key, value) in
        shared.iter().filter(|(key, _)| !has_own_angle || !["fl_x", "fl_y", "camera_angle_y"].contains(&key.as_str()))
    {
        keys.entry(key).or_insert_with(|| value.clone());
    }
    keys::refuse_distortion(&keys)?;
    if keys.get("camera_model").is_some_and(|model| model == "ORTHOPHOTO") {
        return Err(LoadError::unsupported("the camera model ORTHOPHOTO is not read"));
    }
    let frame: Frame = serde_path_to_error::deserialize(&Value::Object(keys)).map_err(LoadError::invalid)?;
    let camera = frame.with_lens(frame.pose()?)?;
    camera.validate()?;
    Ok(camera)
}

impl Frame {
    fn pose(&self) -> Result<ListedCamera, LoadError> {
        let [x, y, z, last] = match self.transform_matrix[..] {
            [x, y, z] => [x, y, z, DVec4::W.into()],
            [x, y, z, last] => [x, y, z, last],
            _ => return Err(LoadError::invalid("transform_matrix must have 3 or 4 rows")),
        }
        .map(DVec4::from);
        let is_affine = last.abs_diff_eq(DVec4::W, CONSTANT_TOLERANCE);
        require(is_affine, "the last row of transform_matrix", "0, 0, 0, 1; is the matrix transposed?")?;
        // Blender's cameras can be scaled, which changes nothing that they see.
        let axes = DMat3::from_cols(x.truncate(), y.truncate(), z.truncate()).transpose();
        let axes = axes / axes.x_axis.length();
        let is_rigid =
            (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, ROTATION_TOLERANCE) && axes.determinant() > 0.0;
        require(is_rigid, "transform_matrix", "a rotation and a translation, but it is sheared, mirrored or singular")?;
        let eye = glam::DVec3::new(x.w, y.w, z.w);
        let target = eye - axes.z_axis.normalize() * eye.length().max(1.0);
        Ok(ListedCamera { up: Some(axes.y_axis.normalize()), ..ListedCamera::new(eye, target) })
    }

    /// A centred lens with square pixels is a field of view, which suits a picture of any size.
    fn with_lens(&self, camera: ListedCamera) -> Result<ListedCamera, LoadError> {
        let is_angle = |angle: &f64| *angle > 0.0 && *angle < std::f64::consts::PI;
        require(
            self.camera_angle_x.iter().chain(&self.camera_angle_y).all(is_angle),
            "a camera angle",
            "in radians, between 0 and pi",
        )?;
        let fov = |angle: f64| Some(Lens::Perspective { fov: angle.to_degrees() });
        let missing = || LoadError::invalid("the lens is missing: give camera_angle_x, or fl_x with w and h");
        let Some((width, height)) = self.w.zip(self.h) else {
            let is_fov_horizontal = self.camera_angle_x.is_some();
            let angle = self.camera_angle_x.or(self.camera_angle_y).ok_or_else(missing)?;
            return Ok(ListedCamera { lens: fov(angle), is_fov_horizontal, ..camera });
        };
        require([width, height].iter().all(|side| (1.0..=1e9).contains(side)), "w and h", "numbers of pixels")?;
        let focal = |side: f64, angle: Option<f64>| angle.map(|angle| side / 2.0 / (angle / 2.0).tan());
        let fx = self.fl_x.or(focal(width, self.camera_angle_x));
        let fy = self.fl_y.or(focal(height, self.camera_angle_y));
        let (fx, fy) = fx.or(fy).zip(fy.or(fx)).ok_or_else(missing)?;
        require(fx > 0.0 && fy > 0.0, "fl_x and fl_y", "above 0")?;
        let (cx, cy) = (self.cx.unwrap_or(width / 2.0), self.cy.unwrap_or(height / 2.0));
        if (cx, cy) == (width / 2.0, height / 2.0) && (fx / fy - 1.0).abs() < 1e-12 {
            return Ok(ListedCamera { lens: fov(2.0 * (cy / fy).atan()), ..camera });
        }
        let lens = Lens::Pinhole { fx, fy, cx: cx - 0.5, cy: cy - 0.5, skew: 0.0 };
        Ok(ListedCamera { lens: Some(lens), size: Some([width as u32, height as u32]), ..camera })
    }
}
