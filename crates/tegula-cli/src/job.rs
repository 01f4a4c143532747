//! From options to a scene that is ready to be drawn.

use std::time::{Duration, Instant};

use tegula::{Encoding, Renderer, Scene, Settings, View};

use crate::failure::Failure;
use crate::options::{Options, Timeline, ViewPlan};

pub(crate) struct Job {
    pub scene: Scene,
    pub renderer: Renderer,
    /// Those of the present frame, with their eyes and targets.
    pub views: Vec<View>,
    pub warnings: Vec<String>,
    /// From the start of the program until the scene was on the device.
    pub load_time: Duration,
    plan: ViewPlan,
    timeline: Option<Timeline>,
}

impl Job {
    /// `is_film` says whether the output has a frame rate.
    pub(crate) fn load(
        options: &Options,
        encoding: Encoding,
        is_film: bool,
        started: Instant,
    ) -> Result<Self, Failure> {
        let mut settings = Settings::default();
        options.picture.apply(&mut settings);
        options.detail.apply(&mut settings);
        options.device.apply(&mut settings);
        settings.encoding = encoding;
        // Wrong usage is told before anything slow starts.
        let mut plan = options.camera.plan(options.model.path.is_none())?;
        settings.validate()?;

        options.device.start_threads()?;
        let (scene, (device, lighting)) = rayon::join(
            || options.model.load(),
            || rayon::join(|| options.device.open(), || options.picture.load(&mut settings)),
        );
        let (mut scene, mut renderer, ()) = (scene?, Renderer::with_device(device?), lighting?);
        let (timeline, size) = (options.animation.timeline(&scene)?, settings.size);
        if let Some(Timeline { animation, times }) = &timeline {
            plan.steady(&mut scene, *animation, times, size)?;
            scene.pose(*animation, times[0])?;
        }
        renderer.settings = settings;
        let (prepared, views) = rayon::join(|| renderer.prepare(&scene), || plan.views(&scene, size));
        let ((), views) = (prepared?, views?);

        let mut warnings: Vec<String> = scene.warnings().iter().map(ToString::to_string).collect();
        warnings.extend_from_slice(renderer.warnings());
        warnings.extend(options.animation.idle_warning(&scene, is_film));
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        if options.strict && !warnings.is_empty() {
            return Err(Failure::Failed("there are warnings, and --strict makes them errors".into()));
        }
        Ok(Self { scene, renderer, views, warnings, load_time: started.elapsed(), plan, timeline })
    }

    pub(crate) fn frame_count(&self) -> usize {
        self.timeline.as_ref().map_or(1, |timeline| timeline.times.len())
    }

    /// Whether a list of pictures was asked for, even if it has only one.
    pub(crate) fn is_series(&self) -> bool {
        self.plan.is_series() || self.frame_count() > 1
    }

    /// Poses the scene for a frame of the animation, and follows a camera of the model's.
    pub(crate) fn go_to(&mut self, frame: usize) -> Result<(), Failure> {
        if let Some(Timeline { animation, times }) = self.timeline.as_ref().filter(|timeline| timeline.times.len() > 1)
        {
            self.scene.pose(*animation, times[frame % times.len()])?;
            if self.plan.follows_model() {
                self.views = self.plan.views(&self.scene, self.renderer.settings.size)?;
            }
        }
        Ok(())
    }
}
