//! Where the model is seen from.

use clap::Args;
use tegula::glam::DVec3;
use tegula::{Lens, Scene, View};

use super::values::vector;
use crate::failure::Failure;

#[derive(Args)]
#[command(next_help_heading = "Camera (what is left open frames the model)")]
pub(crate) struct CameraOptions {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    eye: Option<DVec3>,
    /// What it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    target: Option<DVec3>,
    /// The picture's upward direction [default: 0,1,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    up: Option<DVec3>,
    /// The vertical field of view [default: 30]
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
    camera: Option<String>,
}

impl CameraOptions {
    /// Finds what is wrong without a scene.
    pub(crate) fn validate(&self) -> Result<(), Failure> {
        if self.camera.is_none() { Ok(self.over(View::auto()).validate()?) } else { Ok(()) }
    }

    /// The demo scene is seen through its first camera, unless the options place one.
    pub(crate) fn view(&self, scene: &Scene, is_demo: bool) -> Result<View, Failure> {
        let camera = match &self.camera {
            Some(wanted) => Some(find(scene, wanted)?),
            None => scene.cameras().next().filter(|_| is_demo && self.eye.is_none()),
        };
        Ok(self.over(camera.as_ref().map_or(View::auto(), View::through)))
    }

    fn over(&self, view: View) -> View {
        let lens = self.ortho.map(|height| Lens::Orthographic { height });
        let mut view = view.with_lens(lens.or(self.fov.map(|fov| Lens::Perspective { fov })).unwrap_or(view.lens));
        view.eye = self.eye.or(view.eye);
        view.target = self.target.or(view.target);
        view.up = self.up.or(view.up);
        view.near = self.near.or(view.near);
        view.far = self.far.or(view.far);
        view
    }
}

fn find(scene: &Scene, wanted: &str) -> Result<tegula::scene::Camera, Failure> {
    let numbered = wanted.parse().ok().and_then(|index| scene.cameras().nth(index));
    numbered.or_else(|| scene.cameras().find(|camera| camera.name.as_deref() == Some(wanted))).ok_or_else(|| {
        let count = scene.cameras().len();
        Failure::Failed(format!("the model has no camera {wanted:?}; it has {count}, which `tegula info` lists"))
    })
}
