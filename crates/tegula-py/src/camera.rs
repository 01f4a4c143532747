//! The fields of `tegula.Camera`. They come as a dictionary, since parsing JSON can change the last bit of a number.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde::Serialize;
use tegula::glam::DVec3;
use tegula::{Lens, View};
use tegula_job::OpenView;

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
    size: Option<[u32; 2]>,
    #[serde(rename = "_aspect_ratio")]
    #[pyo3(item("_aspect_ratio"))]
    aspect_ratio: Option<f64>,
    #[serde(rename = "_keeps_width")]
    #[pyo3(item("_keeps_width"))]
    keeps_width: bool,
}

impl Camera {
    pub(crate) fn view(&self) -> Result<OpenView> {
        let lens = match (self.fov, self.ortho, self.k) {
            (None, None, None) => None,
            (Some(fov), None, None) => Some(Lens::Perspective { fov }),
            (None, Some(height), None) => Some(Lens::Orthographic { height }),
            (None, None, Some(k)) => Some(Lens::from_opencv(k)?),
            _ => return Err(invalid("a camera takes only one of fov, ortho and K")),
        };
        let mut view = View::auto().with_lens(lens.unwrap_or_default());
        [view.eye, view.target, view.up] = [self.eye, self.target, self.up].map(|point| point.map(DVec3::from));
        (view.near, view.far, view.aspect_ratio) = (self.near, self.far, self.aspect_ratio);
        view.keeps_width = self.keeps_width;
        view.validate()?;
        Ok(OpenView { view, has_lens: lens.is_some(), size: self.k.and(self.size) })
    }
}

impl From<OpenView> for Camera {
    fn from(OpenView { view, has_lens, size }: OpenView) -> Self {
        let [eye, target, up] = [view.eye, view.target, view.up].map(|point| point.map(Into::into));
        let (fov, ortho, k) = match Some(view.lens).filter(|_| has_lens) {
            Some(Lens::Perspective { fov }) => (Some(fov), None, None),
            Some(Lens::Orthographic { height }) => (None, Some(height), None),
            Some(Lens::Pinhole { fx, fy, cx, cy, skew }) => {
                (None, None, Some([[fx, skew, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]]))
            }
            _ => (None, None, None),
        };
        let View { near, far, aspect_ratio, keeps_width, .. } = view;
        Self { eye, target, up, fov, ortho, k, near, far, size, aspect_ratio, keeps_width }
    }
}

impl From<View> for Camera {
    fn from(view: View) -> Self {
        OpenView { view, has_lens: true, size: None }.into()
    }
}

pub(crate) fn views_of(cameras: &[Camera]) -> Result<Vec<OpenView>> {
    cameras.iter().map(Camera::view).collect()
}

#[pyfunction]
pub(crate) fn check_camera(camera: Camera) -> Result<()> {
    camera.view().map(drop)
}

/// The text of a cameras file.
#[pyfunction]
pub(crate) fn cameras_to_json(cameras: Vec<Camera>, size: [u32; 2]) -> Result<String> {
    let listed: Option<Vec<_>> = views_of(&cameras)?.iter().map(|open| open.view.widened(size).listed()).collect();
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
    let cameras = listed.iter().map(|&camera| Camera::from(OpenView::from(camera)));
    Ok(serde_json::to_string(&Vec::from_iter(cameras))?)
}
