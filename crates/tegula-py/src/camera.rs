//! The fields of `tegula.Camera`. They come as a dictionary, since parsing JSON can change the last bit of a number.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde::Serialize;
use tegula::glam::DVec3;
use tegula::{Lens, View};

use crate::error::{Result, invalid};

#[derive(Serialize, FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Camera {
    eye: Option<[f64; 3]>,
    target: Option<[f64; 3]>,
    up: Option<[f64; 3]>,
    fov: Option<f64>,
    ortho: Option<f64>,
    #[serde(rename = "K")]
    #[pyo3(item("K"))]
    k: Option<[[f64; 3]; 3]>,
    near: Option<f64>,
    far: Option<f64>,
}

impl Camera {
    /// The view, and whether it has chosen its lens.
    pub(crate) fn view(&self) -> Result<(View, bool)> {
        let lens = match (self.fov, self.ortho, self.k) {
            (None, None, None) => None,
            (Some(fov), None, None) => Some(Lens::Perspective { fov }),
            (None, Some(height), None) => Some(Lens::Orthographic { height }),
            (None, None, Some([[fx, skew, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]])) => {
                Some(Lens::Pinhole { fx, fy, cx, cy, skew })
            }
            (None, None, Some(_)) => return Err(invalid("K must be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]")),
            _ => return Err(invalid("a camera takes only one of fov, ortho and K")),
        };
        let mut view = View::auto().with_lens(lens.unwrap_or_default());
        [view.eye, view.target, view.up] = [self.eye, self.target, self.up].map(|point| point.map(DVec3::from));
        (view.near, view.far) = (self.near, self.far);
        view.validate()?;
        Ok((view, lens.is_some()))
    }

    pub(crate) fn of(view: &View, has_lens: bool) -> Self {
        let [eye, target, up] = [view.eye, view.target, view.up].map(|point| point.map(Into::into));
        let mut camera = Self { eye, target, up, fov: None, ortho: None, k: None, near: view.near, far: view.far };
        match view.lens {
            _ if !has_lens => {}
            Lens::Perspective { fov } => camera.fov = Some(fov),
            Lens::Orthographic { height } => camera.ortho = Some(height),
            Lens::Pinhole { fx, fy, cx, cy, skew } => camera.k = Some([[fx, skew, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]]),
            _ => {}
        }
        camera
    }
}

pub(crate) fn views_of(cameras: &[Camera]) -> Result<Vec<(View, bool)>> {
    cameras.iter().map(Camera::view).collect()
}

#[pyfunction]
pub(crate) fn check_camera(camera: Camera) -> Result<()> {
    camera.view().map(drop)
}

/// The text of a cameras file.
#[pyfunction]
pub(crate) fn cameras_to_json(cameras: Vec<Camera>, size: [u32; 2]) -> Result<String> {
    let listed: Option<Vec<_>> = views_of(&cameras)?.iter().map(|(view, _)| tegula_job::listed(view)).collect();
    let listed = listed.ok_or_else(|| invalid("the camera's eye or target is left open; a frame's camera has both"))?;
    Ok(tegula::scene::cameras_to_json(&listed, size))
}

#[pyfunction]
pub(crate) fn load_cameras(py: Python<'_>, path: PathBuf) -> Result<String> {
    py.detach(|| from_list(&tegula::scene::load_cameras(path)?))
}

/// From the text of a cameras file.
#[pyfunction]
pub(crate) fn parse_cameras(text: &str) -> Result<String> {
    from_list(&tegula::scene::parse_cameras(text).map_err(invalid)?)
}

fn from_list(listed: &[tegula::scene::ListedCamera]) -> Result<String> {
    let cameras = listed.iter().map(|&camera| Camera::of(&camera.into(), camera.lens.is_some()));
    Ok(serde_json::to_string(&Vec::from_iter(cameras))?)
}
