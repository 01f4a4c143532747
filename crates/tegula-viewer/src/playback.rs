//! The animation's clock.

use tegula::Scene;
use tegula::scene::AnimationId;

#[derive(Default)]
pub(crate) struct Playback {
    /// `None` until an animation is chosen.
    animation: Option<AnimationId>,
    seconds: f64,
    pub is_playing: bool,
    /// Poses change only this often in a second.
    fps: Option<f64>,
}

impl Playback {
    pub(crate) fn new(pose: Option<(AnimationId, f64)>, is_playing: bool, fps: Option<f64>) -> Self {
        let (animation, seconds) = pose.unzip();
        Self { animation, seconds: seconds.unwrap_or(0.0), is_playing: is_playing && pose.is_some(), fps }
    }

    pub(crate) fn pose(&self) -> Option<(AnimationId, f64)> {
        let stepped = |fps: f64| (self.seconds * fps + 1e-9).floor() / fps;
        Some((self.animation?, self.fps.map_or(self.seconds, stepped)))
    }

    pub(crate) fn play_or_pause(&mut self, scene: &Scene) {
        match self.animation {
            Some(_) => self.is_playing = !self.is_playing,
            None => self.play_next(scene),
        }
    }

    pub(crate) fn play_next(&mut self, scene: &Scene) {
        if let count @ 1.. = scene.animations().len() {
            let next = self.animation.map_or(0, |animation| (animation.index() + 1) % count);
            (self.animation, self.seconds, self.is_playing) = (Some(AnimationId::from_index(next)), 0.0, true);
        }
    }

    /// Lets time pass. An animation loops.
    pub(crate) fn advance(&mut self, scene: &Scene, seconds: f64) {
        if let Some(animation) = self.animation.filter(|_| self.is_playing) {
            let duration = scene[animation].duration();
            self.seconds = if duration > 0.0 { (self.seconds + seconds).rem_euclid(duration) } else { 0.0 };
        }
    }
}
