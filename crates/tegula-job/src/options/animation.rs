//! When the model is seen.

use clap::Args;
use tegula::Scene;
use tegula::scene::AnimationId;

use super::values::{index_or_name, number};
use crate::Failure;

/// More frames than this come from a damaged file or a slip of the keyboard.
const MOST_FRAMES: f64 = 1e6;

#[derive(Args)]
#[command(next_help_heading = "Animation")]
pub(crate) struct AnimationOptions {
    /// Which of the model's animations [default: the first, with --time or --fps]
    #[arg(long, value_name = "INDEX|NAME")]
    animation: Option<String>,
    /// Pose the model at this time of it
    #[arg(long, value_name = "SECONDS", value_parser = number(f64::MIN..=f64::MAX), allow_hyphen_values = true)]
    pub time: Option<f64>,
    /// Render all of it, from --time on, at this many frames a second. It is also the rate of a .gif or .apng
    #[arg(long, value_name = "N", value_parser = number(0.001..=1000.0))]
    pub fps: Option<f64>,
}

/// The poses that are rendered.
pub(crate) struct Timeline {
    pub animation: AnimationId,
    /// At least one.
    pub times: Vec<f64>,
}

impl AnimationOptions {
    pub(crate) fn asks_for_pose(&self) -> bool {
        self.animation.is_some() || self.time.is_some() || self.fps.is_some()
    }

    /// `None` leaves the model as it is, which is all that any time means for one without animations.
    pub(crate) fn timeline(&self, scene: &Scene) -> Result<Option<Timeline>, Failure> {
        let count = scene.animations().len();
        let animation = AnimationId::from_index(match &self.animation {
            Some(wanted) => {
                index_or_name("animation", wanted, count, scene.find_animation(wanted).map(AnimationId::index))?
            }
            None if self.asks_for_pose() && count > 0 => 0,
            None => return Ok(None),
        });
        let (start, fps) = (self.time.unwrap_or(0.0), self.fps.unwrap_or(0.0));
        // The end is left out, since it is the start again in an animation that loops.
        let frames = ((scene[animation].duration() - start) * fps - 1e-3).ceil().max(1.0);
        if frames > MOST_FRAMES {
            return Err(Failure::Unfit(format!(
                "the animation has {frames} frames at that rate, and the most is {MOST_FRAMES}"
            )));
        }
        let later = (1..frames as u32).map(|frame| start + f64::from(frame) / fps);
        Ok(Some(Timeline { animation, times: [start].into_iter().chain(later).collect() }))
    }

    /// The warning for options that find nothing to do. `is_film` says whether the output has a frame rate.
    pub(crate) fn idle_warning(&self, scene: &Scene, timeline: Option<&Timeline>, is_film: bool) -> Option<String> {
        let Some(Timeline { animation, times }) = timeline else {
            let is_asked = self.time.is_some() || (self.fps.is_some() && !is_film);
            return is_asked.then(|| "the model has no animation, so it is drawn as it is".into());
        };
        let end = scene[*animation].duration();
        (self.fps.is_some() && times[0] > end)
            .then(|| format!("the animation ends at {} s, before --time, so it has one frame", end as f32))
    }
}
