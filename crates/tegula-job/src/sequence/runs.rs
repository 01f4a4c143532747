//! A frame's views in runs, each of which is one call to the renderer.

use std::ops::Range;
use std::sync::Arc;

use tegula::{Aov, Renderer, Scene, Statistics, View};

use super::Sequence;
use crate::Failure;

/// Views of one pose that are drawn with the same settings.
pub struct Run<'a> {
    /// The one that they belong to, in their pose.
    pub sequence: &'a Sequence,
    /// Their places among its views.
    pub places: Range<usize>,
    /// The picture that follows them, if their flow is asked for.
    pub next: Option<(&'a Scene, &'a View)>,
}

impl Run<'_> {
    /// The views themselves.
    pub fn views(&self) -> &[View] {
        &self.sequence.views[self.places.clone()]
    }
}

impl Sequence {
    /// Has `draw` render these views of a frame, whose pose the scene is in. Returns the statistics of the last run.
    pub fn draw<E: From<Failure>>(
        &self,
        renderer: &mut Renderer,
        (frame, places): (usize, Range<usize>),
        mut draw: impl FnMut(&mut Renderer, Run<'_>) -> Result<Statistics, E>,
    ) -> Result<Statistics, E> {
        let leads_on = renderer.settings.aovs.contains(&Aov::Flow) && places.end == self.views.len();
        let after = if leads_on { self.after(frame)? } else { None };
        let length = if self.rotations.is_some() { 1 } else { places.len().max(1) };
        let mut statistics = Statistics::default();
        for first in places.step_by(length) {
            if let Some(rotations) = &self.rotations {
                renderer.settings.environment_rotation = rotations[first] as f32;
            }
            let next = self.views.get(first + length).map(|view| (&*self.scene, view));
            let next = next.or(after.as_ref().map(|(scene, view)| (&**scene, view)));
            statistics = draw(renderer, Run { sequence: self, places: first..first + length, next })?;
        }
        Ok(statistics)
    }

    /// The first picture after those of a frame.
    fn after(&self, frame: usize) -> Result<Option<(Arc<Scene>, View)>, Failure> {
        let Some((animation, time)) = self.pose_of(frame + 1).filter(|_| frame + 1 < self.frame_count()) else {
            return Ok(self.sequel.clone());
        };
        let mut scene = Scene::clone(&self.scene);
        scene.pose(animation, time)?;
        let view = if self.plan.follows_model() { self.plan.views(&scene, self.size)?[0] } else { self.views[0] };
        Ok(Some((scene.into(), view)))
    }
}
