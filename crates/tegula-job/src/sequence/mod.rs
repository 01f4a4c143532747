//! A scene with the views and poses that the options ask for.

mod runs;

use std::sync::Arc;

pub use runs::Run;
use serde_json::{Map, Value, json};
use tegula::scene::{AnimationId, Bounds};
use tegula::{Layout, Lens, Renderer, Scene, Settings, View};

use crate::options::Timeline;
use crate::{Failure, Hints, Options, ViewPlan};

/// `--exposure auto` looks at so many poses of an animation.
const MOST_METERED_POSES: usize = 4;

/// `--normalize` holds so many poses of an animation, and the steps of PNG files are fitted to as many.
const MOST_MEASURED_POSES: usize = 256;

/// From here on a coordinate can be too large to place a camera by.
const HUGE_COORDINATE: f64 = 1e15;

/// A scene with the views and poses that the options ask for.
pub struct Sequence {
    /// If others hold it too, it is copied before it is posed.
    pub scene: Arc<Scene>,
    /// Those of the present frame, with their eyes and targets.
    pub views: Vec<View>,
    /// The loader's, the renderer's, and those about options that found nothing to do.
    pub warnings: Vec<String>,
    /// The warnings about its pictures, which grow as those are drawn.
    pub hints: Hints,
    /// What `--exposure auto` came to. The renderer's settings have it too.
    pub exposure: Option<f32>,
    /// How the views follow from the scene.
    pub plan: ViewPlan,
    /// What the flow of the last picture leads to.
    pub sequel: Option<(Arc<Scene>, View)>,
    /// The environment's rotation in each view, if it is drawn from a range.
    rotations: Option<Vec<f64>>,
    timeline: Option<Timeline>,
    size: [u32; 2],
    is_series: bool,
}

impl Sequence {
    /// Poses the scene for the first frame and uploads it. `is_film` says whether the output has a frame rate.
    pub fn prepare(
        mut scene: Arc<Scene>,
        renderer: &mut Renderer,
        options: &Options,
        mut plan: ViewPlan,
        is_film: bool,
    ) -> Result<Self, Failure> {
        let (timeline, size) = (options.animation.timeline(&scene)?, renderer.settings.size);
        // Steadying the camera gives it an eye.
        let is_automatic = plan.frames_model();
        if let Some(how) = options.normalize() {
            Arc::make_mut(&mut scene).normalize_poses(how, &measured_poses(timeline.as_ref()))?;
        }
        if let Some(Timeline { animation, times }) = &timeline {
            let scene = Arc::make_mut(&mut scene);
            plan.steady(scene, *animation, times, size).map_err(|failure| blame_model(scene, failure))?;
            scene.pose(*animation, times[0])?;
        }
        let frame = || {
            let views = plan.views(&scene, size)?;
            views.iter().try_for_each(View::validate)?;
            // The hints need it next, and a scene keeps it.
            _ = is_automatic.then(|| scene.subject());
            Ok::<_, Failure>(views)
        };
        let (prepared, views) = rayon::join(|| renderer.prepare(&scene), frame);
        let ((), views) = (prepared?, views.map_err(|failure| blame_model(&scene, failure))?);

        // A list of cameras can bring any lens.
        let is_pinhole = |view: &View| matches!(view.lens, Lens::Perspective { .. } | Lens::Pinhole { skew: 0.0, .. });
        if options.layout().is_some_and(|layout| layout != Layout::Coco)
            && let Some(number) = views.iter().position(|view| !is_pinhole(view))
        {
            return Err(Failure::Unfit(format!(
                "view {number} is orthographic or skewed, which the layouts nerf and bop cannot hold"
            )));
        }

        let mut warnings: Vec<String> = scene.warnings().iter().map(ToString::to_string).collect();
        warnings.extend_from_slice(renderer.warnings());
        warnings.extend(plan.size_warning(size));
        warnings.extend(options.animation.idle_warning(&scene, timeline.as_ref(), is_film));
        let (is_series, hints) = (plan.is_series() || options.fps().is_some(), Hints::default());
        let rotations = options.random_rotation().map(|span| plan.draws(&scene, span, "environment", views.len()));
        let mut sequence = Self {
            scene,
            views,
            warnings,
            hints,
            plan,
            exposure: None,
            sequel: None,
            rotations,
            timeline,
            size,
            is_series,
        };
        if options.meters() && renderer.settings.color {
            renderer.settings.exposure = sequence.meter(renderer)?;
            sequence.exposure = Some(renderer.settings.exposure);
        }
        sequence.look_for_flaws(&renderer.settings, is_automatic);
        Ok(sequence)
    }

    /// The warnings, and then the hints.
    pub fn all_warnings(&self) -> Vec<String> {
        [&self.warnings, self.hints.texts()].concat()
    }

    /// What a view's entry in a cameras file says beside its camera.
    pub fn notes(&self, view: usize) -> Map<String, Value> {
        let rotation = self.rotations.as_ref().map(|all| ("environment_rotation", json!(all[view] as f32)));
        let normalized = Some(self.scene.normalization()).filter(|normalization| normalization.is_applied);
        let units =
            normalized.into_iter().flat_map(|it| [("scale", json!(it.scale)), ("offset", json!(it.offset.to_array()))]);
        units.chain(rotation).map(|(key, value)| (key.to_owned(), value)).collect()
    }

    /// The box around the scene in all its poses, and the views that it is seen from in those.
    pub(crate) fn reach(&mut self) -> Result<(Option<Bounds>, Vec<View>), Failure> {
        let (mut boxes, mut views) = (Vec::new(), Vec::new());
        for pose in measured_poses(self.timeline.as_ref()) {
            pose.map_or(Ok(()), |(animation, time)| self.pose(animation, time))?;
            boxes.extend(self.scene.bounds());
            if views.is_empty() || self.plan.follows_model() {
                views.extend(&self.views);
            }
        }
        Ok((boxes.into_iter().reduce(Bounds::union), views))
    }

    /// The exposure of the brightest of a few poses, so that none is blown out.
    fn meter(&mut self, renderer: &mut Renderer) -> Result<f32, Failure> {
        let (count, mut least) = (self.frame_count(), f32::INFINITY);
        // The first frame comes last, and so is the pose that stays.
        for frame in (0..count).step_by(count.div_ceil(MOST_METERED_POSES)).rev() {
            self.go_to(frame)?;
            least = least.min(renderer.meter(&self.scene, &self.views)?);
        }
        Ok(least)
    }

    /// Finds those that need no picture.
    fn look_for_flaws(&mut self, settings: &Settings, is_automatic: bool) {
        let scene = &*self.scene;
        self.hints = Hints::new(scene, &self.views, settings, is_automatic, self.picture_count());
        // An animation may begin with nothing.
        if scene.seen().bounds().is_some() || (self.frame_count() > 1 && scene.instance_count() > 0) {
            return;
        }
        let source = scene.summary().source;
        if scene.instance_count() > 0 && !scene.animations().is_empty() {
            self.hints.tell_empty_scene(Some("the model shows nothing in this pose; try another --time".into()));
        } else if let Some(source) = source {
            let help = if source.scenes.len() > 1 { "try another --scene" } else { "`tegula info` lists what it has" };
            self.warnings.push(format!("the model is empty: it has nothing that can be seen; {help}"));
            self.hints.tell_empty_scene(None);
        } else {
            self.hints.tell_empty_scene(Some("the scene is empty: it has nothing that can be seen".into()));
        }
    }

    /// The number of poses.
    pub fn frame_count(&self) -> usize {
        self.timeline.as_ref().map_or(1, |timeline| timeline.times.len())
    }

    /// The number of pictures in all frames.
    pub fn picture_count(&self) -> usize {
        self.frame_count() * self.views.len()
    }

    /// Whether a list of pictures was asked for, even if it has only one.
    pub fn is_series(&self) -> bool {
        self.is_series
    }

    /// The animation that the options chose, and the time of a frame in it.
    pub fn pose_of(&self, frame: usize) -> Option<(AnimationId, f64)> {
        self.timeline.as_ref().map(|Timeline { animation, times }| (*animation, times[frame % times.len()]))
    }

    /// Poses the scene for a frame of the animation.
    pub fn go_to(&mut self, frame: usize) -> Result<(), Failure> {
        let pose = self.pose_of(frame).filter(|_| self.frame_count() > 1);
        pose.map_or(Ok(()), |(animation, time)| self.pose(animation, time))
    }

    /// Poses the scene, and follows a camera of the model's.
    pub fn pose(&mut self, animation: AnimationId, time: f64) -> Result<(), Failure> {
        Arc::make_mut(&mut self.scene).pose(animation, time)?;
        if self.plan.follows_model() { self.reframe(self.size) } else { Ok(()) }
    }

    /// Fits the views to the present pose, in a picture of this size.
    pub fn reframe(&mut self, size: [u32; 2]) -> Result<(), Failure> {
        (self.views, self.size) = (self.plan.views(&self.scene, size)?, size);
        Ok(())
    }
}

/// The first pose comes last, and so is the one that stays.
fn measured_poses(timeline: Option<&Timeline>) -> Vec<Option<(AnimationId, f64)>> {
    let Some(Timeline { animation, times }) = timeline else { return vec![None] };
    times
        .iter()
        .step_by(times.len().div_ceil(MOST_MEASURED_POSES))
        .rev()
        .map(|&time| Some((*animation, time)))
        .collect()
}

/// The camera options have been checked, so a view that makes no sense around huge coordinates is the model's fault.
fn blame_model(scene: &Scene, failure: Failure) -> Failure {
    let reach = scene.bounds().map_or(0.0, |bounds| bounds.min.abs().max(bounds.max.abs()).max_element());
    if !matches!(failure, Failure::Usage(_)) || reach < HUGE_COORDINATE {
        return failure;
    }
    let file = scene.files().first().map(|path| format!("{}: ", path.display())).unwrap_or_default();
    Failure::Unfit(format!("{file}a coordinate of {reach:.1e} is too large to frame; the model may be damaged"))
}
