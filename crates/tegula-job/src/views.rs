//! How the views follow from the camera options and a scene.

use tegula::glam::DVec3;
use tegula::scene::{AnimationId, CameraId, load_cameras};
use tegula::{Lens, RandomDraws, Scene, View};

use crate::options::{CameraOptions, Span, index_or_name};
use crate::{Failure, OpenView};

/// A camera is fitted to at most this many poses of an animation.
const MOST_FITTED_POSES: usize = 32;

/// How the views follow from a scene.
#[derive(Clone)]
pub struct ViewPlan {
    options: CameraOptions,
    /// Views that stand in for the one that the options would place.
    listed: Option<Vec<OpenView>>,
    /// Of the sphere around the target that holds all poses of an animation.
    radius: Option<f64>,
    /// The demo scene is seen through its first camera, unless the options place one.
    is_demo: bool,
}

impl ViewPlan {
    /// Reads the list of cameras, and finds what is wrong without a scene.
    pub(crate) fn new(options: &CameraOptions) -> Result<Self, Failure> {
        if options.camera.is_none() {
            options.over(View::auto()).validate()?;
        }
        options.set().validate()?;
        let plan = Self { options: options.clone(), listed: None, radius: None, is_demo: false };
        Ok(match &options.cameras {
            Some(path) => plan.with_views(Vec::from_iter(load_cameras(path)?.into_iter().map(OpenView::from))),
            None => plan,
        })
    }

    /// Takes these views in place of those that the options place.
    pub fn with_views(mut self, views: Vec<OpenView>) -> Self {
        (self.options.camera, self.options.orbit) = (None, None);
        self.listed = Some(views.into_iter().map(|open| OpenView { view: self.options.under(open), ..open }).collect());
        self
    }

    /// A view with the options for what it leaves open.
    pub fn filled(&self, view: OpenView) -> View {
        self.options.under(view)
    }

    /// Says whether the scene is the built-in one.
    pub fn for_demo(self, is_demo: bool) -> Self {
        Self { is_demo, ..self }
    }

    /// `--up`.
    pub fn up(&self) -> Option<DVec3> {
        self.options.up
    }

    /// Whether the eye is left to the automatic camera.
    pub(crate) fn frames_model(&self) -> bool {
        let is_listed = self.listed.as_ref().is_some_and(|views| views.iter().any(|open| open.view.eye.is_some()));
        self.options.eye.is_none()
            && self.options.distance.is_none()
            && !is_listed
            && !self.follows_model()
            && !self.is_demo
    }

    /// Whether the views come from cameras that only have a direction, so that their targets mean nothing.
    pub fn has_only_directions(&self) -> bool {
        self.options.target.is_none() && (self.is_demo || self.follows_model() || self.listed.is_some())
    }

    /// For a listed camera whose matrix is for another size.
    pub fn size_warning(&self, size: [u32; 2]) -> Option<String> {
        let [width, height] =
            self.listed.iter().flatten().filter_map(|open| open.size).find(|&listed| listed != size)?;
        Some(format!(
            "a camera's K is for pictures of {width}x{height}, and is not scaled; try --size {width}x{height}"
        ))
    }

    pub(crate) fn is_series(&self) -> bool {
        self.listed.is_some() || self.options.orbit.or(self.options.sphere).is_some() || self.options.stereo.is_some()
    }

    /// A number from `span` for each of `count` views. The eyes of a pair get the same.
    pub(crate) fn draws(&self, scene: &Scene, span: &Span, purpose: &str, count: usize) -> Vec<f64> {
        let draws = RandomDraws::new(self.options.seed.unwrap_or_default(), scene);
        let eyes = if self.options.stereo.is_some() { 2 } else { 1 };
        (0..count).map(|view| draws.within(span, purpose, view / eyes)).collect()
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
            boxes.extend(self.options.frame.extent_of(scene).bounds());
        }
        self.options.target =
            self.options.target.or(boxes.into_iter().reduce(|a, b| a.union(b)).map(|all| all.center()));
        let mut views = Vec::new();
        for &time in times {
            scene.pose(animation, time)?;
            if self.options.keeps_distance() {
                let radius = self.options.frame.extent_of(scene).radius_around(self.options.target.unwrap_or_default());
                self.radius = Some(self.radius.map_or(radius, |most| most.max(radius)));
            } else {
                views.push(self.middle_views(scene, size)?[0]);
            }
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
            let fovs = options.random_fov().zip(options.seed.map(|seed| RandomDraws::new(seed, scene)));
            let framed = |(number, open): (usize, &OpenView)| {
                let fov = fovs.filter(|_| !open.has_lens).map(|(span, draws)| draws.within(span, "fov", number));
                Ok(fov.map_or(open.view, |fov| open.view.with_lens(Lens::Perspective { fov })).framed(scene, size)?)
            };
            return listed.iter().enumerate().map(framed).collect();
        }
        let camera = match &options.camera {
            Some(wanted) => find(scene, wanted)?,
            None => scene.cameras().next().filter(|_| self.is_demo && !options.places_camera()),
        };
        let mut view = options.over(camera.as_ref().map_or(View::auto(), View::through));
        // A model's camera only has a direction. It circles the point ahead that is as far away as the model's middle.
        if let Some(camera) = camera.filter(|_| options.orbit.is_some() && options.target.is_none())
            && let Some(bounds) = options.frame.extent_of(scene).bounds()
        {
            view.target = Some(
                camera.eye + camera.forward * camera.eye.distance(bounds.center()).max(bounds.size().length() / 100.0),
            );
            view.up = options.up;
        }
        Ok(self.radius.into_iter().fold(options.set(), tegula::ViewSet::with_radius).views(&view, scene, size)?)
    }
}

fn find(scene: &Scene, wanted: &str) -> Result<Option<tegula::scene::Camera>, Failure> {
    let named = scene.find_camera(wanted).map(CameraId::index);
    Ok(scene.camera(CameraId::from_index(index_or_name("camera", wanted, scene.cameras().len(), named)?)))
}
