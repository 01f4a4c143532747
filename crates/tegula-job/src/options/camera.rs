//! Where the model is seen from.

use std::path::PathBuf;

use clap::Args;
use tegula::glam::DVec3;
use tegula::scene::{AnimationId, ListedCamera, load_cameras};
use tegula::{Lens, Scene, View};

use super::values::{number, vector};
use crate::failure::Failure;

/// A camera is fitted to at most this many poses of an animation.
const MOST_FITTED_POSES: usize = 32;

#[derive(Args, Clone)]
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
    /// A JSON list of {eye, target, up, fov} or OpenCV's {K, world_to_camera}. The options above fill what it leaves open
    #[arg(long, value_name = "FILE", conflicts_with_all = ["eye", "target", "camera", "orbit"])]
    cameras: Option<PathBuf>,
    /// This many views on a circle around the target
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    orbit: Option<u32>,
    /// A left and a right view for each, this far apart
    #[arg(long, value_name = "DISTANCE", value_parser = number(f64::MIN_POSITIVE..=f64::MAX), allow_hyphen_values = true)]
    stereo: Option<f64>,
}

/// How the views follow from a scene.
#[derive(Clone)]
pub struct ViewPlan {
    options: CameraOptions,
    /// Views that stand in for the one that the options would place.
    listed: Option<Vec<View>>,
    /// The sizes of picture that the matrices in the cameras file are for.
    listed_sizes: Vec<[u32; 2]>,
    /// The demo scene is seen through its first camera, unless the options place one.
    is_demo: bool,
}

impl CameraOptions {
    /// Reads the list of cameras, and finds what is wrong without a scene.
    pub(crate) fn plan(&self, is_demo: bool) -> Result<ViewPlan, Failure> {
        if self.camera.is_none() {
            self.over(View::auto()).validate()?;
        }
        let listed = self.cameras.as_ref().map(load_cameras).transpose()?;
        let listed_sizes = listed.iter().flatten().filter_map(|camera| camera.size).collect();
        let listed = listed.map(|cameras| cameras.into_iter().map(|camera| self.under(camera)).collect());
        Ok(ViewPlan { options: self.clone(), listed, listed_sizes, is_demo })
    }

    fn lens(&self) -> Option<Lens> {
        self.ortho.map(|height| Lens::Orthographic { height }).or(self.fov.map(|fov| Lens::Perspective { fov }))
    }

    fn over(&self, view: View) -> View {
        let mut view = view.with_lens(self.lens().unwrap_or(view.lens));
        view.eye = self.eye.or(view.eye);
        view.target = self.target.or(view.target);
        view.up = self.up.or(view.up);
        view.near = self.near.or(view.near);
        view.far = self.far.or(view.far);
        view
    }

    fn under(&self, mut camera: ListedCamera) -> View {
        camera.lens = camera.lens.or(self.lens());
        camera.up = camera.up.or(self.up);
        camera.near = camera.near.or(self.near);
        camera.far = camera.far.or(self.far);
        camera.into()
    }
}

impl ViewPlan {
    /// Takes these views in place of those that the options place. Each comes with whether it has chosen its lens; the
    /// options fill what it leaves open, as they do for a cameras file.
    pub fn with_views(mut self, views: impl IntoIterator<Item = (View, bool)>) -> Self {
        let options = &mut self.options;
        (options.camera, options.orbit) = (None, None);
        let fill = |(mut view, has_lens): (View, bool)| {
            view.lens = options.lens().filter(|_| !has_lens).unwrap_or(view.lens);
            (view.up, view.near, view.far) =
                (view.up.or(options.up), view.near.or(options.near), view.far.or(options.far));
            view
        };
        self.listed = Some(views.into_iter().map(fill).collect());
        self.listed_sizes.clear();
        self
    }

    /// `--up`.
    pub fn up(&self) -> Option<DVec3> {
        self.options.up
    }

    /// Whether the views come from cameras that only have a direction, so that their targets mean nothing.
    pub fn has_only_directions(&self) -> bool {
        self.options.target.is_none() && (self.is_demo || self.follows_model() || self.listed.is_some())
    }

    pub(crate) fn size_warning(&self, size: [u32; 2]) -> Option<String> {
        let [width, height] = self.listed_sizes.iter().find(|&&listed| listed != size)?;
        Some(format!(
            "a camera's K is for pictures of {width}x{height}, and is not scaled; try --size {width}x{height}"
        ))
    }

    pub(crate) fn is_series(&self) -> bool {
        self.listed.is_some() || self.options.orbit.is_some() || self.options.stereo.is_some()
    }

    /// Whether the views start from a camera that an animation can move.
    pub(crate) fn follows_model(&self) -> bool {
        self.options.camera.is_some()
    }

    /// The views of a scene in its present pose, with their eyes and targets.
    pub fn views(&self, scene: &Scene, size: [u32; 2]) -> Result<Vec<View>, Failure> {
        let views = self.middle_views(scene, size)?;
        let Some(distance) = self.options.stereo else { return Ok(views) };
        let pairs: tegula::Result<Vec<_>> = views.iter().map(|view| view.stereo(scene, size, distance)).collect();
        Ok(pairs?.into_flattened())
    }

    /// Places an eye that is left open, so that it sees the model at all these times. It leaves the scene in any pose.
    pub(crate) fn steady(
        &mut self,
        scene: &mut Scene,
        animation: AnimationId,
        times: &[f64],
        size: [u32; 2],
    ) -> Result<(), Failure> {
        if times.len() == 1 || self.options.eye.is_some() || self.listed.is_some() || self.follows_model() {
            return Ok(());
        }
        let times = times.iter().step_by(times.len().div_ceil(MOST_FITTED_POSES));
        let mut boxes = Vec::new();
        for &time in times.clone() {
            scene.pose(animation, time)?;
            boxes.extend(scene.bounds());
        }
        self.options.target =
            self.options.target.or(boxes.into_iter().reduce(|a, b| a.union(b)).map(|all| all.center()));
        let mut views = Vec::new();
        for &time in times {
            scene.pose(animation, time)?;
            views.push(self.middle_views(scene, size)?[0]);
        }
        let distance = |view: &View| view.eye.zip(view.target).map_or(0.0, |(eye, target)| eye.distance(target));
        self.options.eye =
            views.into_iter().max_by(|a, b| distance(a).total_cmp(&distance(b))).and_then(|view| view.eye);
        Ok(())
    }

    /// Before each becomes a pair of eyes.
    fn middle_views(&self, scene: &Scene, size: [u32; 2]) -> Result<Vec<View>, Failure> {
        let options = &self.options;
        if let Some(listed) = &self.listed {
            return listed.iter().map(|view| Ok(view.framed(scene, size)?)).collect();
        }
        let camera = match &options.camera {
            Some(wanted) => Some(find(scene, wanted)?),
            None => scene.cameras().next().filter(|_| self.is_demo && options.eye.is_none() && options.orbit.is_none()),
        };
        let mut view = options.over(camera.as_ref().map_or(View::auto(), View::through));
        let Some(count) = options.orbit else { return Ok(vec![view.framed(scene, size)?]) };
        // A model's camera only has a direction. It circles the point ahead that is as far away as the model's middle.
        if let Some((camera, bounds)) = camera.zip(scene.bounds()).filter(|_| options.target.is_none()) {
            view.target = Some(
                camera.eye + camera.forward * camera.eye.distance(bounds.center()).max(bounds.size().length() / 100.0),
            );
            view.up = options.up;
        }
        Ok(view.orbit(scene, size, count)?)
    }
}

fn find(scene: &Scene, wanted: &str) -> Result<tegula::scene::Camera, Failure> {
    let numbered = wanted.parse().ok().and_then(|index| scene.cameras().nth(index));
    numbered.or_else(|| scene.cameras().find(|camera| camera.name.as_deref() == Some(wanted))).ok_or_else(|| {
        let count = scene.cameras().len();
        Failure::Unfit(format!("the model has no camera {wanted:?}; it has {count}, which `tegula info` lists"))
    })
}
