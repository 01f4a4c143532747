//! Where the model is seen from.

use std::path::PathBuf;

use clap::Args;
use tegula::glam::DVec3;
use tegula::scene::ListedCamera;
use tegula::{Lens, View};

use super::values::{number, vector};

#[derive(Args, Clone)]
#[command(next_help_heading = "Camera (what is left open frames the model)")]
pub(crate) struct CameraOptions {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    pub eye: Option<DVec3>,
    /// What it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    pub target: Option<DVec3>,
    /// The picture's upward direction [default: 0,1,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    pub up: Option<DVec3>,
    #[arg(help = format!("The vertical field of view [default: {}]", default_fov()))]
    #[arg(long, value_name = "DEGREES", overrides_with = "ortho", allow_hyphen_values = true)]
    fov: Option<f64>,
    /// An orthographic view of this height, in the model's units
    #[arg(long, value_name = "HEIGHT", allow_hyphen_values = true)]
    ortho: Option<f64>,
    /// The nearest distance that is drawn
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
    near: Option<f64>,
    /// The farthest distance that is drawn
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
    far: Option<f64>,
    /// Start from one of the model's cameras
    #[arg(long, value_name = "INDEX|NAME")]
    pub camera: Option<String>,
    /// A JSON list of {eye, target, up, fov} or OpenCV's {K, world_to_camera}. The options above fill what it leaves open
    #[arg(long, value_name = "FILE", conflicts_with_all = ["eye", "target", "camera", "orbit"])]
    pub cameras: Option<PathBuf>,
    /// This many views on a circle around the target
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub orbit: Option<u32>,
    /// A left and a right view for each, this far apart
    #[arg(long, value_name = "DISTANCE", value_parser = number(f64::MIN_POSITIVE..=f64::MAX), allow_hyphen_values = true)]
    pub stereo: Option<f64>,
}

/// A view from a cameras file or from Python. The options fill what it leaves open.
#[derive(Clone, Copy)]
pub struct OpenView {
    /// What it has chosen.
    pub view: View,
    /// Whether that includes the lens.
    pub has_lens: bool,
    /// The size of picture that its matrix K is for, if it says so.
    pub size: Option<[u32; 2]>,
}

impl From<ListedCamera> for OpenView {
    fn from(camera: ListedCamera) -> Self {
        Self { view: camera.into(), has_lens: camera.lens.is_some(), size: camera.size }
    }
}

fn default_fov() -> f64 {
    if let Lens::Perspective { fov } = Lens::default() { fov } else { f64::NAN }
}

impl CameraOptions {
    fn lens(&self) -> Option<Lens> {
        self.ortho.map(|height| Lens::Orthographic { height }).or(self.fov.map(|fov| Lens::Perspective { fov }))
    }

    /// The view, with the options in place of what it has.
    pub(crate) fn over(&self, view: View) -> View {
        let mut view = view.with_lens(self.lens().unwrap_or(view.lens));
        // A model's camera only has a direction, which it keeps when it is moved.
        let ahead = view.target.zip(view.eye).zip(self.eye).map(|((target, from), to)| to + (target - from));
        view.eye = self.eye.or(view.eye);
        view.target = self.target.or(ahead).or(view.target);
        view.up = self.up.or(view.up);
        view.near = self.near.or(view.near);
        view.far = self.far.or(view.far);
        view
    }

    /// The view, with the options for what it leaves open.
    pub(crate) fn under(&self, OpenView { mut view, has_lens, .. }: OpenView) -> View {
        view.lens = self.lens().filter(|_| !has_lens).unwrap_or(view.lens);
        view.eye = view.eye.or(self.eye);
        view.target = view.target.or(self.target);
        view.up = view.up.or(self.up);
        view.near = view.near.or(self.near);
        view.far = view.far.or(self.far);
        view
    }
}
