//! A scene with the views and poses that the options ask for.

use std::sync::Arc;

use tegula::scene::AnimationId;
use tegula::{Renderer, Scene, View};

use crate::options::Timeline;
use crate::{Failure, Options, ViewPlan};

/// A scene with the views and poses that the options ask for.
pub struct Sequence {
    /// If others hold it too, it is copied before it is posed.
    pub scene: Arc<Scene>,
    /// Those of the present frame, with their eyes and targets.
    pub views: Vec<View>,
    /// The loader's, the renderer's, and those about options that found nothing to do.
    pub warnings: Vec<String>,
    /// How the views follow from the scene.
    pub plan: ViewPlan,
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
        if let Some(Timeline { animation, times }) = &timeline {
            let scene = Arc::make_mut(&mut scene);
            plan.steady(scene, *animation, times, size)?;
            scene.pose(*animation, times[0])?;
        }
        let (prepared, views) = rayon::join(|| renderer.prepare(&scene), || plan.views(&scene, size));
        let ((), views) = (prepared?, views?);

        let mut warnings: Vec<String> = scene.warnings().iter().map(ToString::to_string).collect();
        warnings.extend_from_slice(renderer.warnings());
        warnings.extend(plan.size_warning(size));
        warnings.extend(options.animation.idle_warning(&scene, timeline.as_ref(), is_film));
        let is_series = plan.is_series() || options.fps().is_some();
        Ok(Self { scene, views, warnings, plan, timeline, size, is_series })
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
